"""From a model's log odds to the scores and spellings on the word edges."""

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid
from tonfall.turn import Edge, Mood
from tonfall_prosody.hypotheses import NO_WORD
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.models.protocol import FullEvidence
from tonfall_prosody.orthography import with_capitals


def scored_edges(spoken: list[Edge], odds: Floats, evidence: FullEvidence) -> list[Edge]:
    """`odds` has a row for each of the word edges."""
    hypotheses = evidence.hypotheses
    # Nothing is ever quite certain, so a later stage may always take a score's logarithm.
    boundary, continuation, asked, accent = np.clip(sigmoid(odds).astype(float), 1e-3, 1 - 1e-3).T
    question = np.round((1 - continuation) * asked, 7)
    statement = np.round((1 - continuation) * (1 - asked), 7)
    closes = (odds[:, Odds.BOUNDARY] > 0) & (odds[:, Odds.CONTINUATION] < 0)
    closes |= [bool(set(edge.mark or "") & set(".?!:")) for edge in spoken]
    opening = (hypotheses.before == NO_WORD) | closes[hypotheses.before]
    spellings = with_capitals(spoken, hypotheses, evidence.by_words, opening.tolist(), evidence.language)
    table = np.column_stack([boundary.round(4), accent.round(4), statement, question]).tolist()
    return [
        edge.model_copy(
            update={
                "normal": normal,
                "punctuation": None,
                "boundary": row[0],
                "accent": row[1],
                "mood": Mood(statement=row[2], question=row[3], continuation=round(1 - row[2] - row[3], 7)),
            }
        )
        for edge, normal, row in zip(spoken, spellings, table, strict=True)
    ]
