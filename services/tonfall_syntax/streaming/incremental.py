"""Parses a segment while it is spoken: one chart that grows word by word, under a beam (INTARC 2.0)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tonfall.turn import Edge
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.parser.chart import Arc, Chart, parser_lock
from tonfall_syntax.parser.ranking import Ranking
from tonfall_syntax.settings import Settings
from tonfall_syntax.streaming.next_words import predict_next
from tonfall_syntax.streaming.prefixes import LeftContext, PrefixChecker
from tonfall_syntax.streaming.slots import ActiveNode, SlotFeeder


@dataclass(frozen=True)
class Prefix:
    length: int
    """How many slots from the start are the beginning of some sequence of clauses, within the beam."""
    words: list[str]
    """The spellings chosen for those slots."""
    complete: bool
    """Whether all the slots, closed by a sentence end, are a sequence of whole clauses."""
    categories: list[str]
    """The word categories that may continue the prefix's last clause, the likeliest first."""
    next: list[str]
    """At most 20 such words, the likeliest first."""


@dataclass(frozen=True)
class _Hypothesis:
    """The best analysis of the first `length` slots."""

    length: int
    active: list[ActiveNode]
    regret: float
    node: ActiveNode
    context: LeftContext
    last: Arc | None = None


class IncrementalParser:
    """For one speaker. Not for several threads at once."""

    def __init__(self, language: str, *, settings: Settings | None = None) -> None:
        self._code, self._settings = language, settings or Settings()
        self._language = load_language(language)
        self._restart()

    def _restart(self) -> None:
        grammar, predictor = self._language.grammar, self._language.predictor
        self.chart = Chart(grammar, [], 0, predictor)
        self._feeder = SlotFeeder(self.chart, self._language, self._settings)
        self._spellings: list[list[str]] = []
        self._best = _Hypothesis(0, self._feeder.active, 0.0, self._feeder.active[0], LeftContext())
        self._prefix: Prefix | None = None

    def parse(self, slots: Sequence[Sequence[Edge]]) -> Prefix:
        """`slots` are the segment's words so far, each as its rivals, the best first.

        If their spellings extend those of the last call, only the new slots are parsed. A word's boundary
        counts as it is scored when the next slot first appears.
        """
        spellings = [[edge.spelling for edge in slot] for slot in slots]
        with parser_lock():
            if spellings[: len(self._spellings)] != self._spellings:
                self._restart()
            if self._prefix is None:
                start = self._language.predictor.for_name(self._language.grammar.start.name)
                self.chart.expect(self._feeder.origin, start, 0.0)
                self.chart.run(0.0, self._settings.steps_per_word)
            elif len(slots) == len(self._spellings):
                return self._prefix
            for slot in range(len(self._spellings), len(slots)):
                self._feeder.feed(slots, slot)
                self._spellings.append(spellings[slot])
                self._extend()
            self._prefix = self._report()
            return self._prefix

    def _extend(self) -> None:
        """The beam counts from the best analysis so far. It widens only if nothing in it takes the word."""
        settings = self._settings
        allowance = self.chart.steps + settings.steps_per_word
        for beam in settings.beams:
            finished = self.chart.run(self._best.regret + beam, allowance)
            if best := self._search(self._best.regret + beam):
                self._best = best
                finished = self.chart.run(best.regret + settings.beams[0], allowance)
            if best or not finished:
                break
        if not finished:
            self.chart.clear_agenda()  # or the next words would spend their steps on this one

    def _checker(self) -> PrefixChecker:
        return PrefixChecker(
            self.chart, self._language.predictor, self._feeder.origin, self._settings.steps_per_word
        )

    def _search(self, beam: float) -> _Hypothesis | None:
        checker, active, best = self._checker(), self._feeder.active, None
        for node in active:
            lasts: Sequence[Arc | None] = self._feeder.arriving.get(node.position, ())
            for last in [None] if node.position == self._feeder.origin else lasts:
                own = node.regret + (last.regret if last else 0.0)
                context = (
                    checker.left_context(last.category, last.start, beam - own) if last else LeftContext()
                )
                if context and own <= beam and own + context.regret < (best.regret if best else math.inf):
                    best = _Hypothesis(
                        len(self._spellings), active, own + context.regret, node, context, last
                    )
                    beam = best.regret
        return best

    def _report(self) -> Prefix:
        best, language, checker = self._best, self._language, self._checker()
        places = [
            (node.position, best.regret + self._settings.beams[0] - node.regret) for node in best.active
        ]
        complete = best.length == len(self._spellings) and any(
            checker.left_context(closer, position, beam)
            for position, beam in places
            for closer in (language.stop, language.question)
        )
        words = self._words(best)
        return Prefix(best.length, words, complete, *predict_next(self._code, words, checker, places))

    def _words(self, best: _Hypothesis) -> list[str]:
        heard = self._spellings[: best.length]
        chosen = dict(best.node.choices)
        if any(len(rivals) > 1 for rivals in heard):
            ranking = Ranking()
            arcs = [arc for item in best.context.items for arc in ranking.best_arcs(item)]
            for arc in [*arcs, best.last]:
                if arc is not None and arc.token is not None:
                    chosen.update(self._feeder.tokens[arc.token])
        return [chosen.get(slot, rivals[0]) for slot, rivals in enumerate(heard)]
