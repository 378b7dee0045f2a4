"""Units, and the base class of everything in a Turn."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Seconds = Annotated[float, Field(ge=0, description="Seconds from the start of the audio.")]
Probability = Annotated[float, Field(ge=0, le=1)]
Span = Annotated[tuple[int, int], Field(description="First and one past last index into `words`.")]


class Layer(BaseModel):
    """Fields that this release does not know are kept, so a partner's stage can add its own."""

    model_config = ConfigDict(
        extra="allow",
        allow_inf_nan=False,
        serialize_by_alias=True,
        validate_by_name=True,
        use_attribute_docstrings=True,
    )
