"""The polygram: interpolated trigrams over word categories, with one prosodic symbol between the words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall.turn import Graph
from tonfall_prosody.features.lexical import word_features
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses

EDGE = 0
"""The category beyond either end of the turn. Category 1 takes whatever has no other."""
SYMBOLS = ("none", "continuation", "statement", "question", "plain", "accented")
ENDINGS = 4
"""The first symbols are one choice, and the rest another."""


def category_names(word: str, language: str) -> list[str]:
    """A common word is its own category. The others fall into their likeliest word class."""
    names = [feature for feature, _ in word_features(word, language)]
    return [names[0], *[name for name in names if name.startswith("class ")][:1]]


class Polygram:
    """For words a b c d and a symbol v after b, the tables hold P(v | a b), P(c | b v) and P(d | v c)."""

    def __init__(self, language: str, categories: Sequence[str], tables: Mapping[str, Floats]) -> None:
        self._language, self._numbers = language, {name: number for number, name in enumerate(categories)}
        self._symbol, self._next, self._second = (
            np.exp(tables[name]) for name in ("symbol", "next", "second")
        )

    def category(self, word: str) -> int:
        return next(
            (
                self._numbers[feature]
                for feature in category_names(word, self._language)
                if feature in self._numbers
            ),
            1,
        )

    def probabilities(self, a: Floats | int, b: Floats | int, c: Floats | int, d: Floats | int) -> Floats:
        """P(v | a b c d) along a last axis, for arrays of categories."""
        joint = self._symbol[a, b] * self._next[b, c] * self._second[c, d]
        for choice in (joint[..., :ENDINGS], joint[..., ENDINGS:]):
            choice /= choice.sum(axis=-1, keepdims=True)
        return joint

    def odds(self, hypotheses: Hypotheses) -> Floats:
        """Each hypothesis in the context of the best path through it."""
        own = np.array([*map(self.category, hypotheses.words), EDGE])
        after = np.append(hypotheses.after, NO_WORD)
        following = after[:-1]
        return _to_odds(
            self.probabilities(own[hypotheses.before], own[:-1], own[following], own[after[following]])
        )

    def exact_odds(self, graph: Graph) -> Floats:
        """For each word edge, the sum over all its contexts, each weighted by its posterior.

        Given the edge, what comes before and what comes after are independent, and paths that agree in their
        nearest categories can be added up. So one pass in each direction finds every context's weight.
        """
        dag = graph.dag()
        own = [self.category(edge.spelling) if edge.kind == "word" else None for edge in graph.edges]
        onward = np.exp(dag.weights([edge.posterior for edge in graph.edges])).tolist()
        left: list[dict[int, float]] = [defaultdict(float) for _ in range(dag.size)]
        right: list[dict[tuple[int, int], float]] = [defaultdict(float) for _ in range(dag.size)]
        firsts: list[dict[int, float]] = [defaultdict(float) for _ in range(dag.size)]
        left[dag.start][EDGE] = right[dag.end][EDGE, EDGE] = firsts[dag.end][EDGE] = 1.0
        for node in dag.order:
            total = sum(left[node].values())
            for edge in dag.outgoing[node]:
                arriving = left[node] if (b := own[edge]) is None else {b: total}
                for a, mass in arriving.items():
                    left[dag.targets[edge]][a] += max(mass * onward[edge], 1e-300)
        for node in reversed(dag.order):
            for edge in dag.outgoing[node]:
                target, c = dag.targets[edge], own[edge]
                leaving = right[target] if c is None else {(c, d): mass for d, mass in firsts[target].items()}
                for pair, mass in leaving.items():
                    right[node][pair] += mass * onward[edge]
                    firsts[node][pair[0]] += mass * onward[edge]
        behind = [(np.array(list(seen)), np.array(list(seen.values())) / sum(seen.values())) for seen in left]
        ahead = [(np.array(list(seen)).T, np.array(list(seen.values()))) for seen in right]
        rows = []
        for source, target, b in zip(dag.sources, dag.targets, own, strict=True):
            if b is not None:
                (earlier, before), (later, after) = behind[source], ahead[target]
                rows.append(after @ np.tensordot(before, self.probabilities(earlier[:, None], b, *later), 1))
        return _to_odds(np.array(rows))


def _to_odds(probabilities: Floats) -> Floats:
    none, continuation, statement, question, plain, accented = probabilities.T.astype(float) + 1e-12
    ending = statement + question
    ratios = [(continuation + ending) / none, continuation / ending, question / statement, accented / plain]
    return np.clip(np.log(np.column_stack(ratios)), -12, 12)
