"""From a model's log odds to the scores, marks and spellings on the word edges."""

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid
from tonfall.turn import Edge, Mood
from tonfall_prosody.emphasis import emphasis_scores
from tonfall_prosody.hypotheses import NO_WORD
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.models.protocol import FullEvidence
from tonfall_prosody.models.words import word_model
from tonfall_prosody.models.words.outputs import CASE, CLAUSE, MARK, marks_to_write
from tonfall_prosody.orthography import in_case, with_written_capitals


def scored_edges(spoken: list[Edge], odds: Floats, evidence: FullEvidence, *, keep_marks: bool) -> list[Edge]:
    """`odds` has a row for each of the word edges."""
    # Nothing is ever quite certain, so a later stage may always take a score's logarithm.
    boundary, continuation, asked, accent = np.clip(sigmoid(odds).astype(float), 1e-3, 1 - 1e-3).T
    question = np.round((1 - continuation) * asked, 7)
    statement = np.round((1 - continuation) * (1 - asked), 7)
    table = np.column_stack([boundary.round(4), accent.round(4), statement, question]).tolist()
    marks: list[str] | list[None] = [None] * len(spoken)
    if (writing := evidence.writing) is not None and not keep_marks:
        # What the sound has added to the odds of a clause's end counts for the mark too.
        marks = marks_to_write(writing[:, MARK] + odds[:, CLAUSE] - writing[:, CLAUSE])
    return [
        edge.model_copy(
            update={
                "normal": edge.normal if edge.term else normal,
                "punctuation": mark,
                "boundary": row[0],
                "accent": row[1],
                "emphasis": emphasis,
                "mood": Mood(statement=row[2], question=row[3], continuation=round(1 - row[2] - row[3], 7)),
            }
        )
        for edge, normal, mark, row, emphasis in zip(
            spoken,
            _spellings(spoken, odds, evidence),
            marks,
            table,
            emphasis_scores(odds, evidence),
            strict=True,
        )
    ]


def _spellings(spoken: list[Edge], odds: Floats, evidence: FullEvidence) -> list[str]:
    hypotheses, language = evidence.hypotheses, evidence.language
    cases = (evidence.by_words if evidence.writing is None else evidence.writing)[:, CASE].argmax(axis=1)
    mixed = word_model(language).spellings
    words = [
        in_case(word, case, mixed, language)
        for word, case in zip(hypotheses.words, cases.tolist(), strict=True)
    ]
    if (
        evidence.cases is not None and evidence.writing is not None
    ):  # the model has weighed the input's capitals
        return words
    closes = (odds[:, Odds.BOUNDARY] > 0) & (odds[:, Odds.CONTINUATION] < 0)
    closes |= [bool(edge.mark and set(edge.mark) & set(".?!:")) for edge in spoken]
    opening = (hypotheses.before == NO_WORD) | closes[hypotheses.before]
    return with_written_capitals(spoken, hypotheses, words, opening.tolist())
