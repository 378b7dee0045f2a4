"""A dialogue: the turns of one recording, or all that were sent under one name."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field

from tonfall.turn._document import Status, Turn
from tonfall.turn._errors import TonfallError, unless_failed
from tonfall.turn._layers.dialogue import Interval
from tonfall.turn._layers.memory import Appointment, Memory, Proposal


class Dialogue(BaseModel):
    """Turns in the order in which they were submitted, and where they have led."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    id: str
    status: Status
    proposals: list[Proposal]
    agreed: Interval | None
    """The appointment that stands; of several, the one agreed last."""
    appointments: list[Appointment] = Field(default_factory=list, exclude_if=lambda found: not found)
    """All that stand, each with its title, its probability and the turns that it rests on."""
    turns: list[Turn]

    def with_speaker_names(self, names: Mapping[str, str]) -> Self:
        """A copy in which the speakers have new names, as in `{"SPEAKER_00": "Anna"}`."""
        speakers = {turn.speaker for turn in self.turns if turn.speaker}
        if unknown := sorted(names.keys() - speakers):
            message = f"there is no speaker {unknown[0]!r}; the dialogue has {sorted(speakers) or 'none'}"
            raise TonfallError("bad_option", message)

        def renamed(value: Any) -> Any:
            """A part of a memory, with every speaker in it."""
            if isinstance(value, list):
                return [renamed(item) for item in value]
            if not isinstance(value, BaseModel):
                return value
            fields = {name: names.get(own, own) if name == "speaker" else renamed(own) for name, own in value}
            return value.model_copy(update=fields)

        turns = [
            turn.model_copy(
                update={
                    "speaker": names.get(turn.speaker or "", turn.speaker),
                    "memory": renamed(turn.memory),
                }
            )
            for turn in self.turns
        ]
        lists = {"proposals": renamed(self.proposals), "appointments": renamed(self.appointments)}
        return self.model_copy(update={"turns": turns, **lists})


def last_memory(turns: Sequence[Turn]) -> Memory | None:
    return next((turn.memory for turn in reversed(turns) if turn.memory), None)


def dialogue_of(turns: list[Turn]) -> Dialogue:
    """Of a file's finished turns. If all have failed, it raises the first one's error."""
    if all(turn.error for turn in turns):
        unless_failed(turns[0])
    memory = last_memory(turns) or Memory()
    return Dialogue(
        id=turns[0].dialogue or turns[0].id,
        status="failed" if any(turn.error for turn in turns) else "done",
        proposals=memory.proposals,
        agreed=memory.agreed,
        appointments=memory.appointments,
        turns=turns,
    )
