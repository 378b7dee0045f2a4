"""A dialogue as the gateway hands it out."""

from pydantic import BaseModel, ConfigDict

from tonfall.turn import Interval, Proposal, Turn
from tonfall.turn._document import Status


class Dialogue(BaseModel):
    """Turns in the order in which they were submitted, and where they have led."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    id: str
    status: Status
    proposals: list[Proposal]
    agreed: Interval | None
    """The appointment that stands."""
    turns: list[Turn]
