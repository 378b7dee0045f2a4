"""Finds the smallest parts of date and time expressions in a turn's words."""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from tonfall._lang.morphology import word_classes
from tonfall.stage import is_spoken_word
from tonfall.turn import Word
from tonfall_dialogue.times.expression import Expression
from tonfall_dialogue.times.numbers import ORDINAL, in_digits
from tonfall_dialogue.times.rules import Rule, TimeGrammar

STOP = "‖"
_LONGEST_NUMBER = 5  # words
_BARE_COMMA = re.compile(r"(?<=[^\W\d])\.?,|(?<=\.),|;|,(?!\d\d?(?![\d:.]))")  # not a decimal one
_DAY_LIST = re.compile(r"(?<=\d\.)[/+&](?=\d)")  # 22./23.3.
_CONTEXT_LENGTH = 60  # characters


@dataclass(frozen=True)
class RuleMatch:
    """`first` and `end` count characters of the normalised text."""

    first: int
    end: int
    expression: Expression
    sure: bool
    """False if it is a time only beside another match, as a bare number is."""


class NormalisedText:
    """A turn as the rules read it: small letters, numbers in digits, no hesitations and no commas."""

    def __init__(
        self, words: Sequence[Word], sentence_ends: Collection[int], language: str, grammar: TimeGrammar
    ) -> None:
        self._words, self._language, self._grammar = words, language, grammar
        self._offsets: list[int] = []
        self._spans: list[tuple[int, int]] = []
        stops = {
            place for place in range(len(words)) if self._ends_sentence(place, heard=place in sentence_ends)
        }
        parts, length = [], 0
        for text, span in self._tokens(stops):
            parts.append(f"{text} {STOP} " if span[1] - 1 in stops else f"{text} ")
            self._offsets.append(length)
            self._spans.append(span)
            length += len(parts[-1])
        self.text = "".join(parts).removesuffix(f"{STOP} ")

    def span(self, first: int, end: int) -> tuple[int, int]:
        """From characters to words."""
        return self._span_at(first)[0], self._span_at(end - 1)[1]

    def before(self, offset: int, floor: int = 0) -> str:
        return self.text[max(floor, offset - _CONTEXT_LENGTH) : offset]

    def after(self, offset: int) -> str:
        return self.text[offset : offset + _CONTEXT_LENGTH]

    def noun_follows(self, end: int) -> bool:
        place = self._span_at(end - 1)[1]
        if place == len(self._words) or (self._words[place - 1].boundary or 0) >= 0.8:
            return False
        return self._is_in("noun_class", "no_noun", place)

    def noun_precedes(self, first: int) -> bool:
        place = self._span_at(first)[0] - 1
        return place >= 0 and not self._words[place].mark and self._is_in("label_class", "no_label", place)

    def _is_in(self, classes: str, exceptions: str, place: int) -> bool:
        word = self._words[place].normal.lower().rpartition("-")[2]
        if not word.isalpha() or self._grammar.has(exceptions, word):
            return False
        return any(self._grammar.has(classes, tag) for tag, _ in word_classes(word, self._language)[:1])

    def _span_at(self, offset: int) -> tuple[int, int]:
        return self._spans[bisect_right(self._offsets, offset) - 1]

    def _ends_sentence(self, place: int, *, heard: bool) -> bool:
        """The full stops of "Mo. 19. Jun." end no sentence, unless one such as "Am ..." follows."""
        word = self._words[place]
        form = word.normal.lower().rstrip(".")
        dotted = (word.mark or "").startswith(".") or word.normal.endswith(".")
        if not dotted or not (form[-1:].isdigit() or self._grammar.has("abbreviation", form)):
            return heard
        following = [after.word for after in self._words[place + 1 : place + 2]]
        return any(after.istitle() and self._grammar.has("lead", after.lower()) for after in following)

    def _tokens(self, stops: Collection[int]) -> Iterator[tuple[str, tuple[int, int]]]:
        forms = [word.normal.lower() for word in self._words]
        place = 0
        while place < len(forms):
            text, end = self._number(forms, place, stops) or (self._written(place), place + 1)
            if is_spoken_word(text) and not self._grammar.has("hesitation", text):
                yield text, (place, end)
            elif place in stops:
                yield "", (place, end)
            place = end

    def _number(self, forms: Sequence[str], first: int, stops: Collection[int]) -> tuple[str, int] | None:
        found, reader, before = None, self._grammar.numbers, forms[first - 1] if first else ""
        words: list[str] = []
        for place in range(first, min(first + _LONGEST_NUMBER, len(forms))):
            words += filter(None, forms[place].split("-"))
            if digits := in_digits(reader, words, before, "".join(forms[place + 1 : place + 2])):
                found = digits, place + 1
            if place in stops or self._words[place].mark or not all(map(reader.may_continue, words)):
                break
        return found

    def _written(self, place: int) -> str:
        word = self._words[place]
        mark = word.mark or ""
        form = re.sub(r"\d", lambda digit: str(int(digit[0])), word.normal.lower())  # of any script
        form = self._grammar.glued.sub(
            lambda word: f" {word[0].rstrip('.')} ", form.replace("’", "'")
        ).strip()
        form = _DAY_LIST.sub(r" \g<0> ", _BARE_COMMA.sub(" ", form))
        head, hyphen, rest = form.partition("-")
        if hyphen and (digits := in_digits(self._grammar.numbers, [head])):  # "two-hour", "five-thirty"
            form = f"{digits}-{in_digits(self._grammar.numbers, rest.split('-')) or rest}"
        if not form[:1].isdigit():
            form = form.rstrip(".")
        elif form[-1].isdigit() and mark.startswith("."):
            form += "."
        form = re.sub(rf"(?<=\d){self._grammar.tables['ordinal_ending'].pattern}\b", ORDINAL, form)
        # Ingest takes a dash between spaces for punctuation.
        return f"{form} -" if mark.endswith(("-", "–", "—")) else form


def scan(normalised: NormalisedText, grammar: TimeGrammar) -> Iterator[RuleMatch]:
    """From left to right, the longest match; of equals, one that has its context, then the earlier rule's."""
    text = normalised.text
    matches = {
        start: [(match, rule) for rule in grammar.rules if (match := rule.pattern.match(text, start))]
        for start in (found.start() for found in grammar.starts.finditer(text))
    }

    def stands(match: re.Match[str], rule: Rule) -> bool:
        if not rule.no_noun:
            return True
        if grammar.ends_in("before_amount", normalised.before(match.start())) or grammar.starts_with(
            "after_amount", f" {normalised.after(match.end()).lstrip()}"
        ):
            return False
        if text[match.end()] != " ":
            return True
        return bool(matches.get(match.end() + 1)) or not normalised.noun_follows(match.end())

    def opens_amounts(match: re.Match[str], rule: Rule) -> bool:
        """As the ten does in "ten to twelve tons"."""
        link = rule.no_noun and grammar.opening("until", normalised.after(match.end()))
        rivals = matches.get(match.end() + len(link) + 2) if link else None
        return bool(rivals) and not any(stands(*pair) for pair in rivals or ())

    def has_context(match: re.Match[str], rule: Rule) -> bool:
        return rule.needs is None or rule.needs.search(normalised.before(match.start())) is not None

    done = 0
    for start, found in matches.items():
        if start >= done and (
            standing := [pair for pair in found if stands(*pair) and not opens_amounts(*pair)]
        ):
            match, rule = max(standing, key=lambda pair: (pair[0].end(), has_context(*pair)))
            expression, sure = rule.expression(match), has_context(match, rule)
            # "Gleis 2 am Montag": a bare number belongs to the noun before it, unless that is a time.
            label = expression.number and not sure and start > done + 1 and normalised.noun_precedes(start)
            done = match.end()
            if expression.slots and not label:
                yield RuleMatch(start, done, expression, sure)
