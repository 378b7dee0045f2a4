"""The weights and limits of the search. Costs and beams are in nats."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    prosody_weight: float = 2.0
    """0 makes boundaries free everywhere."""
    lm_weight: float = 1.0
    """The edges' own `lm` against their acoustic scores. 1 is the balance that the recogniser chose."""
    ngram_weight: float = 0.1
    """Our n-gram, for graphs without `lm`. Their posteriors mostly hold a larger one already."""
    recogniser_beam: float = 1.0
    """Our n-gram only chooses among the words that the recogniser puts this close to its best."""
    word_beam: float = 0.5
    """Only paths whose words score this close to the best are parsed."""
    rivals_per_word: int = 12
    """Where a lattice has no scores, every path is in the beam."""
    word_weight: float = 8.0
    """The words' scores against those of prosody and the grammar."""
    beams: tuple[float, ...] = (3.0, 6.0, 10.0)
    """The search goes on to the next beam only while some clause has no full parse.
    The first looks for whole clauses alone, the others for fragments too."""
    clause_cost: float = 0.1
    """Only a tie-break: where the grammar allows both readings, prosody should decide."""
    partial_cost: float = 5.0
    """For a clause without a full parse."""
    fragment_cost: float = 2.0
    """For each of its fragments."""
    learnt_weight: float = 0.3
    """The learnt rule probabilities against the costs in the grammar, when a clause's trees are ranked."""
    trees: int = 3
    """The most that a clause gets: the best, and its `alternatives`."""
    steps_per_word: int = 6000
    seconds_per_word: float = 0.25
    """The backstop: on a machine that is merely busy, the steps run out long before."""
