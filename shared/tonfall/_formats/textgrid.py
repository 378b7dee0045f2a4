"""Praat TextGrids. The long and the short text form are one stream of numbers and quoted strings."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from tonfall.stage import read_sections
from tonfall.turn import TonfallError

# Names such as `xmin =`, indices in brackets and comments after `!` are decoration.
_TOKEN = re.compile(
    r'"((?:[^"]|"")*+)"|\[[^\[\]\n]*\]|![^\n]*|(?<![^\s=])([-+]?[\d.,]*\d\.?(?:[eE][-+]?\d+)?)(?!\S)'
)
_TIER_NAMES = read_sections(Path(__file__).parent / "tier_names.txt")
_WORD_TIERS, _PHONE_TIERS, _SPEECH_TIERS, _OTHER_TIERS = (
    ["|".join(names) for title, names in _TIER_NAMES.items() if title.startswith(kind)]
    for kind in ("words", "phones", "utterances", "no speech")
)


@dataclass(frozen=True)
class Annotation:
    """An interval, or a point, which starts and ends at once."""

    start: float
    end: float
    label: str
    line: int


@dataclass(frozen=True)
class Tier:
    name: str
    annotations: list[Annotation]
    """Those with a label."""
    intervals: bool


def is_textgrid(text: str) -> bool:
    return bool(re.match(r'\s*(File type *= *)?"ooTextFile.*\s*(Object class *= *)?"TextGrid"', text))


def read_textgrid(text: str, fault: Callable[[str, int | None], TonfallError]) -> list[Tier]:
    """`fault` makes the error for a reason and a line."""
    if not is_textgrid(text):
        raise fault("this is not a TextGrid in Praat's long or short text form; save it as a text file", None)
    tokens = _tokens(text)

    def take(what: str, *, quoted: bool) -> tuple[str, int]:
        value, is_quoted, line = next(tokens, ("", None, text.count("\n") + 1))
        if is_quoted is not quoted:
            found = "the file ends" if is_quoted is None else f"found {value[:20]!r}"
            raise fault(f"expected {what}, but {found}; is the TextGrid cut short or edited?", line)
        return value, line

    def number(what: str) -> float:
        value, line = take(what, quoted=False)
        if (
            not re.fullmatch(r"[^.,]*[.,]?[^.,]*", value)
            or not abs(found := float(value.replace(",", "."))) < 1e9
        ):
            raise fault(f"{what} is {value[:20]!r}, which is not a usable number", line)
        return found + 0.0  # Praat can write -0

    take("the file type", quoted=True), take("the object class", quoted=True)
    number("the start time"), number("the end time")
    tiers = []
    for _ in range(int(number("the number of tiers"))):
        intervals = take("a tier's class", quoted=True)[0] == "IntervalTier"
        name, annotations = take("a tier's name", quoted=True)[0].strip(), []
        number("the tier's start"), number("the tier's end")
        for _ in range(int(number("the tier's size"))):
            start = number("a time")
            end = number("an end time") if intervals else start
            label, line = take("a label", quoted=True)
            annotations += [Annotation(start, end, label.strip(), line)] if label.strip() else []
        tiers.append(Tier(name, annotations, intervals))
    if extra := next(tokens, None):
        raise fault("there is more here than the tiers' sizes say; is the TextGrid edited?", extra[2])
    return tiers


def _tokens(text: str) -> Iterator[tuple[str, bool, int]]:
    line, counted = 1, 0
    for found in _TOKEN.finditer(text):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        if found[1] is not None:
            yield found[1].replace('""', '"'), True, line
        elif found[2]:
            yield found[2], False, line


def named(tiers: list[Tier], *patterns: str) -> list[Tier]:
    """The tiers whose names fit the first pattern that any name fits."""
    for pattern in patterns:
        if found := [tier for tier in tiers if re.fullmatch(pattern, tier.name.strip('"'), re.I)]:
            return found
    return []


def word_tiers(tiers: list[Tier]) -> list[Tier]:
    """One for each speaker; none if it cannot be told."""

    def has_words(tier: Tier) -> bool:
        # A tier of one-letter class codes can be called Word too.
        return tier.intervals and (
            len(tier.annotations) < 3 or any(len(annotation.label) > 1 for annotation in tier.annotations)
        )

    filled = [tier for tier in tiers if tier.annotations and has_words(tier)]
    return named(filled, *_WORD_TIERS) or (filled if len(filled) == 1 and not phone_tiers(filled) else [])


def speech_tiers(tiers: list[Tier], independent: list[Tier]) -> list[Tier]:
    """In ELAN, where tiers hold utterances and often have their speakers' names.

    Those that are named for words or utterances, or else the `independent` ones that may hold speech.
    """
    others = {tier.name for tier in named(independent, "|".join(_OTHER_TIERS + _PHONE_TIERS))}
    return named(tiers, *_WORD_TIERS, *_SPEECH_TIERS) or [
        tier for tier in independent if tier.name not in others
    ]


def phone_tiers(tiers: list[Tier]) -> list[Tier]:
    # Beside a tier of acts, as in Tonfall's own TextGrids, segments are dialogue-act units.
    units = {tier.name.removesuffix("acts") + "segments" for tier in tiers if tier.name.endswith("acts")}
    return named([tier for tier in tiers if tier.intervals and tier.name not in units], *_PHONE_TIERS)
