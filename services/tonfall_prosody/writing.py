"""How the input was written: its punctuation as evidence, and the capitals that depend on context."""

from collections.abc import Sequence

import numpy as np

from tonfall._turn import Edge
from tonfall_prosody.context import NOBODY, Hypotheses
from tonfall_prosody.models import PROSODIC, Odds
from tonfall_prosody.pitch import Floats

# Log likelihood ratios for a writer or recogniser who punctuates right about 19 times in 20.
_MARKED, _UNMARKED, _MOOD = 5.0, -3.0, 6.0
_ENDINGS = "?.!…"
_PAUSES = ",;:–—"


def punctuation_odds(edges: Sequence[Edge], hypotheses: Hypotheses) -> Floats | None:
    """What the input's own marks add to the log odds; None if it has none."""
    odds = np.zeros((len(edges), PROSODIC), np.float32)
    for row, edge in zip(odds, edges, strict=True):
        mark = set(edge.mark or "")
        if mark.intersection(_ENDINGS):
            row[: Odds.ACCENT] = _MARKED, -_MOOD, _MOOD if "?" in mark else -_MOOD
        elif mark.intersection(_PAUSES):
            row[: Odds.ACCENT] = _MARKED, _MOOD, 0
    marked = odds[:, Odds.BOUNDARY] > 0
    # A lone mark at the very end does not show that the writer would have marked the inside.
    if (marked & (hypotheses.after != NOBODY)).any():
        odds[~marked, Odds.BOUNDARY] = _UNMARKED
    return odds if marked.any() else None


def with_capitals(
    edges: Sequence[Edge], hypotheses: Hypotheses, odds: Floats, opening: Sequence[bool]
) -> list[str]:
    """Each edge's standard spelling. `opening` marks the words that start a sentence."""
    inner = [edges[place].word for place in hypotheses.path if not opening[place]]
    cased = any(word.islower() for word in inner)
    spellings = []
    for edge, capital, opens in zip(edges, odds[:, Odds.CAPITAL] > 0, opening, strict=True):
        word = edge.spelling
        # ICE, S-Bahn, I'm and iPhone have capitals of their own.
        if word[1:].islower() and "-" not in word and not word.startswith("I'"):
            written = cased and not opens and edge.word[:1].isupper() and edge.word[1:].islower()
            word = word[0].upper() + word[1:] if capital or written else word.lower()
        spellings.append(word)
    return spellings
