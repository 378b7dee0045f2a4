"""Parses a segment while it is spoken: one chart that grows word by word, under a beam (INTARC 2.0)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tonfall.turn import Edge
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.parser.chart import Arc, Chart, undisturbed
from tonfall_syntax.parser.ranking import Ranking
from tonfall_syntax.settings import Settings
from tonfall_syntax.streaming.next_words import offer
from tonfall_syntax.streaming.prefixes import Outlook, Past
from tonfall_syntax.streaming.slots import Feeder, Tip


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
    tips: list[Tip]
    regret: float
    tip: Tip
    past: Past
    last: Arc | None = None


class Follower:
    """Follows one speaker. Not for several threads at once."""

    def __init__(self, language: str, *, settings: Settings | None = None) -> None:
        self._code, self._settings = language, settings or Settings()
        self._language = load_language(language)
        self._restart()

    def _restart(self) -> None:
        grammar, predictor = self._language.grammar, self._language.predictor
        self.chart = Chart(grammar, [], 0, predictor)
        self._feeder = Feeder(self.chart, self._language, self._settings)
        self._heard: list[list[str]] = []
        self._best = _Hypothesis(0, self._feeder.tips, 0.0, self._feeder.tips[0], Past())
        self._prefix: Prefix | None = None

    def follow(self, slots: Sequence[Sequence[Edge]]) -> Prefix:
        """`slots` are the segment's words so far, each as its rivals, the best first.

        If their spellings extend those of the last call, only the new slots are parsed. A word's boundary
        counts as it is scored when the next slot first appears.
        """
        spellings = [[edge.spelling for edge in slot] for slot in slots]
        with undisturbed():
            if spellings[: len(self._heard)] != self._heard:
                self._restart()
            if self._prefix is None:
                start = self._language.predictor.for_name(self._language.grammar.start.name)
                self.chart.expect(self._feeder.origin, start, 0.0)
                self.chart.run(0.0, self._settings.steps_per_word)
            elif len(slots) == len(self._heard):
                return self._prefix
            for slot in range(len(self._heard), len(slots)):
                self._feeder.feed(slots, slot)
                self._heard.append(spellings[slot])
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
            self.chart.give_up()  # or the next words would spend their steps on this one

    def _outlook(self) -> Outlook:
        return Outlook(
            self.chart, self._language.predictor, self._feeder.origin, self._settings.steps_per_word
        )

    def _search(self, beam: float) -> _Hypothesis | None:
        outlook, tips, best = self._outlook(), self._feeder.tips, None
        for tip in tips:
            lasts: Sequence[Arc | None] = self._feeder.arriving.get(tip.position, ())
            for last in [None] if tip.position == self._feeder.origin else lasts:
                own = tip.regret + (last.regret if last else 0.0)
                past = outlook.past(last.category, last.start, beam - own) if last else Past()
                if past and own <= beam and own + past.regret < (best.regret if best else math.inf):
                    best = _Hypothesis(len(self._heard), tips, own + past.regret, tip, past, last)
                    beam = best.regret
        return best

    def _report(self) -> Prefix:
        best, language, outlook = self._best, self._language, self._outlook()
        places = [(tip.position, best.regret + self._settings.beams[0] - tip.regret) for tip in best.tips]
        complete = best.length == len(self._heard) and any(
            outlook.past(closer, position, beam)
            for position, beam in places
            for closer in (language.stop, language.question)
        )
        words = self._words(best)
        return Prefix(best.length, words, complete, *offer(self._code, words, outlook, places))

    def _words(self, best: _Hypothesis) -> list[str]:
        heard = self._heard[: best.length]
        chosen = dict(best.tip.choices)
        if any(len(rivals) > 1 for rivals in heard):
            ranking = Ranking()
            arcs = [arc for item in best.past.items for arc in ranking.best_arcs(item)]
            for arc in [*arcs, best.last]:
                if arc is not None and arc.token is not None:
                    chosen.update(self._feeder.tokens[arc.token])
        return [chosen.get(slot, rivals[0]) for slot, rivals in enumerate(heard)]
