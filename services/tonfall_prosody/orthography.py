"""How the input was written: its punctuation as evidence, and the capitals that depend on context."""

from collections.abc import Sequence

import numpy as np

from tonfall._lang.punctuation import capitalise
from tonfall._numeric.arrays import Floats
from tonfall.turn import Edge
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.words import spell_in_context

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
    if (marked & (hypotheses.after != NO_WORD)).any():
        odds[~marked, Odds.BOUNDARY] = _UNMARKED
    return odds if marked.any() else None


def with_capitals(
    edges: Sequence[Edge], hypotheses: Hypotheses, by_words: Floats, opening: Sequence[bool], language: str
) -> list[str]:
    """Each edge's standard spelling. `opening` marks the words that start a sentence."""
    cased = any(edges[place].word.islower() for place in hypotheses.path if not opening[place])
    spellings = []
    for edge, odds, opens in zip(edges, by_words, opening, strict=True):
        word = spell_in_context(edge.spelling, odds, language)
        written = cased and not opens and edge.word[:1].isupper() and edge.word[1:].islower()
        spellings.append(capitalise(word) if written else word)
    return spellings
