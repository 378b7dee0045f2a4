"""A dialogue: the turns of one recording, or all that were sent under one name."""

from collections.abc import Mapping, Sequence
from typing import Self

from pydantic import BaseModel, ConfigDict

from tonfall.turn._document import Status, Turn
from tonfall.turn._errors import TonfallError, unless_failed
from tonfall.turn._layers.dialogue import Interval
from tonfall.turn._layers.memory import Act, Doubt, Memory, Proposal


class Dialogue(BaseModel):
    """Turns in the order in which they were submitted, and where they have led."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    id: str
    status: Status
    proposals: list[Proposal]
    agreed: Interval | None
    """The appointment that stands."""
    turns: list[Turn]

    def with_speaker_names(self, names: Mapping[str, str]) -> Self:
        """A copy in which the speakers have new names, as in `{"SPEAKER_00": "Anna"}`."""
        speakers = {turn.speaker for turn in self.turns if turn.speaker}
        if unknown := sorted(names.keys() - speakers):
            message = f"there is no speaker {unknown[0]!r}; the dialogue has {sorted(speakers) or 'none'}"
            raise TonfallError("bad_option", message)

        def renamed(said: Turn | Proposal | Act | Doubt) -> dict[str, str | None]:
            return {"speaker": names.get(said.speaker or "", said.speaker)}

        def in_memory(memory: Memory) -> Memory:
            lists = {
                name: [said.model_copy(update=renamed(said)) for said in getattr(memory, name)]
                for name in ("proposals", "acts")
            }
            doubt = memory.doubt and memory.doubt.model_copy(update=renamed(memory.doubt))
            return memory.model_copy(update={**lists, "doubt": doubt})

        turns = [
            turn.model_copy(update={**renamed(turn), "memory": turn.memory and in_memory(turn.memory)})
            for turn in self.turns
        ]
        proposals = [proposal.model_copy(update=renamed(proposal)) for proposal in self.proposals]
        return self.model_copy(update={"turns": turns, "proposals": proposals})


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
        turns=turns,
    )
