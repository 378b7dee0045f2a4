"""The input's marks and capitals as evidence, and the marks and capitals to write."""

from collections.abc import Mapping, Sequence

import numpy as np

from tonfall._lang.punctuation import capitalise
from tonfall._numeric.arrays import Floats
from tonfall.turn import Edge
from tonfall_prosody.features.lexical import is_hesitation
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses
from tonfall_prosody.language import load_language
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.words.outputs import Case, Mark, case_of, mark_of

# Log likelihood ratios for a writer who punctuates right about 19 times in 20.
_MARKED, _UNMARKED, _MOOD = 5.0, -3.0, 6.0
_RATIOS = {
    Mark.NONE: (0, 0, 0, 0),
    Mark.COMMA: (_MARKED, _MOOD, 0, 0),
    Mark.STOP: (_MARKED, -_MOOD, -_MOOD, 0),
    Mark.QUESTION: (_MARKED, -_MOOD, _MOOD, 0),
}


def inner_marks(edges: Sequence[Edge], hypotheses: Hypotheses) -> list[Mark] | None:
    """Each edge's mark; None unless one stands inside. A lone last mark says nothing of the other words."""
    marks = [mark_of(edge.mark) if edge.mark else Mark.NONE for edge in edges]
    return marks if np.array(marks)[hypotheses.after != NO_WORD].any() else None


def inner_capitals(edges: Sequence[Edge], hypotheses: Hypotheses) -> list[Case] | None:
    """Each edge's case; None unless the input tells capitals from small letters after its first word."""
    later = [edges[place].word for place in hypotheses.path[1:]]
    # Some recognisers write "I" and no other capital.
    if any(not word.islower() and word.partition("'")[0][1:2].isalpha() for word in later) and any(
        word.islower() for word in later
    ):
        return [case_of(edge.word) for edge in edges]
    return None


def punctuation_odds(edges: Sequence[Edge], hypotheses: Hypotheses, language: str) -> Floats:
    """What a writer's own marks add to the log odds."""
    marks = np.array([mark_of(edge.mark or "") for edge in edges])
    odds = np.array([_RATIOS[mark] for mark in Mark], np.float32)[marks].reshape(-1, PROSODIC)
    if inner_marks(edges, hypotheses):
        odds[marks == Mark.NONE, Odds.BOUNDARY] = _UNMARKED
    # The commas round a hesitation are a habit, and say nothing of the clause.
    hesitates = np.array([*(is_hesitation(word, language) for word in hypotheses.words), False])
    odds[(marks == Mark.COMMA) & (hesitates[:-1] | hesitates[hypotheses.after]), Odds.BOUNDARY] = 0
    return odds


def in_case(word: str, case: int, spellings: Mapping[str, str], language: str) -> str:
    """Ingest's spelling in the `Case` that the context calls for. `spellings` have inner capitals."""
    if (
        word.isupper()
        or word[1:] != word[1:].lower()
        or word.startswith(("<", *load_language(language).keep_case))
    ):
        return word  # ingest knows these capitals, from the input or its lists
    stem, apostrophe, clitic = word.lower().partition("'")
    if case != Case.LOWER and (known := spellings.get(word.lower()) or spellings.get(stem)):
        return known if "'" in known else known + apostrophe + clitic
    if case == Case.UPPER:
        return stem.upper() + apostrophe + clitic if "ß" not in stem else capitalise(word)
    if case == Case.MIXED:
        return "-".join(map(capitalise, word.split("-")))
    return capitalise(word) if case == Case.CAPITAL else word.lower()


def with_written_capitals(
    edges: Sequence[Edge], hypotheses: Hypotheses, spellings: Sequence[str], opening: Sequence[bool]
) -> list[str]:
    """With the capitals that the input has inside its sentences. `opening` marks their first words."""
    if not any(edges[place].word.islower() for place in hypotheses.path if not opening[place]):
        return list(spellings)
    return [
        capitalise(word) if not opens and edge.word[:1].isupper() and edge.word[1:].islower() else word
        for edge, word, opens in zip(edges, spellings, opening, strict=True)
    ]
