"""What a prosody model is given and gives. docs/prosody.md shows how to write one."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tonfall._numeric.arrays import Indices, Times


class Evidence(Protocol):
    """What a model may read of a turn. There is a row for each word edge of its graph, and at least one."""

    @property
    def language(self) -> str: ...

    @property
    def words(self) -> Sequence[str]:
        """In standard spelling, without punctuation."""

    @property
    def before(self) -> Indices:
        """The row of the preceding word on the best path through each, or -1 at the turn's start."""

    @property
    def after(self) -> Indices:
        """Likewise for the following word."""

    @property
    def times(self) -> tuple[Times, Times] | None:
        """Starts and ends, in seconds from the first sample."""

    @property
    def samples(self) -> NDArray[np.float32] | None:
        """The sound at `RATE`; None without sound or without times."""


class ProsodyModel(Protocol):
    """What an entry point of the group `tonfall.prosody_models` refers to."""

    def __call__(self, evidence: Evidence, /) -> ArrayLike:
        """For each word, four log odds: of a boundary after it; that the sentence goes on, given a boundary;
        of a question, given the sentence's end; and of an accent.
        """
