"""Time stamps in a transcript, and the rough times that they give its words."""

import re
from collections.abc import Sequence
from itertools import pairwise

from tonfall_ingest.text.markup.lists import listed
from tonfall_ingest.text.markup.speakers import could_be_label

CLOCK = r"(?:\d{1,4}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,9})?"
_BARE = r"(?:\d{1,2}:)?\d{1,3}:[0-5]\d(?:[.,]\d{1,3})?"
_RANGE = rf"(?P<start>{_BARE})(?: ?[-–,] ?(?P<end>{_BARE}))?"
_LEADING = re.compile(
    rf"(?:\*\*)?(?P<open>[\[(<])?{_RANGE}(?(open)[\])>]|(?=[:\s]|$))(?:\*\*)?:?(?:\s+[-–|])?\s*"
)
_AFTER_LABEL = re.compile(
    rf"(?P<label>\S.{{0,70}}?)(?P<colon>:)?(?:\s+[-–|])?\s+(?P<open>[\[(])?{_RANGE}(?(open)[\])]:?|:?(?=\s\s|\t|$))\s*"
)
# f4's #00:01:02-3#, [01:02] and (00:01:02). In round brackets, 14:30 may be a time of day.
INLINE = re.compile(
    rf"#(\d{{1,2}}:\d\d:\d\d(?:[-.,]\d{{1,3}})?)#|\[({_BARE})\]|\(((?=0{{1,2}}:|\d+:\d\d:){_BARE})\)"
)
_EARLY = 300.0  # seconds; a first stamp of two fields that is later may be a time of day
_LETTERS_A_SECOND = 13.0
_SLOWEST = 3.0  # where one end of a passage has no stamp, it may take this many times as long as usual

Stamp = tuple[float, float | None]
"""A start, and perhaps an end."""


def seconds(clock: str) -> float:
    parts = reversed(clock.replace(",", ".").replace("-", ".").split(":"))
    return sum(float(part) * unit for part, unit in zip(parts, (1, 60, 3600), strict=False))


def take_stamps(lines: Sequence[str]) -> list[tuple[str, Stamp | None]]:
    """Each line without the stamp that stands at its start or after its label, and that stamp."""
    found = [_LEADING.match(line) or _after_label(line) for line in lines]
    found = [None if stamp and _is_said(stamp) else stamp for stamp in found]
    bare = [stamp for stamp in found if stamp and not stamp["open"]]
    if bare and not _are_stamps(bare):
        found = [stamp if stamp and stamp["open"] else None for stamp in found]
    elif bare and 2 * sum(_is_alone(stamp) for stamp in bare) > len(bare):
        # Where stamps have lines of their own, digits before speech were said.
        found = [s if s and (s["open"] or _is_alone(s)) else None for s in found]
    return [_without(stamp) if stamp else (line, None) for line, stamp in zip(lines, found, strict=True)]


def _after_label(line: str) -> re.Match[str] | None:
    found = _AFTER_LABEL.match(line) if ":" in line[:100] else None
    if not found or not could_be_label(found["label"]):
        return None
    return None if found["colon"] and not found["open"] and not _is_sure(found) else found


def _is_said(stamp: re.Match[str]) -> bool:
    following = stamp.string[stamp.end() :].split(maxsplit=1)
    word = following[0].rstrip(".,") if following else ""
    return not stamp["open"] and not _is_sure(stamp) and word.replace("Uhr", "uhr") in listed("clock words")


def _is_alone(stamp: re.Match[str]) -> bool:
    return stamp.end() == len(stamp.string)


def _is_sure(stamp: re.Match[str]) -> bool:
    return stamp["start"].count(":") > 1 or seconds(stamp["start"]) < 60


def _are_stamps(bare: list[re.Match[str]]) -> bool:
    """Without brackets, they could be times of day, as in an agenda."""
    if _is_sure(bare[0]):
        return True
    times = [seconds(stamp["start"]) for stamp in bare]
    headings = all(
        _is_alone(stamp) or could_be_label(_without(stamp)[0].partition(": ")[0]) for stamp in bare
    )
    labelled = headings and all(_is_alone(stamp) or ":" in _without(stamp)[0] for stamp in bare)
    return len(times) > 1 and times == sorted(times) and (times[0] < _EARLY or labelled)


def _without(stamp: re.Match[str]) -> tuple[str, Stamp]:
    text = stamp.string[stamp.end() :]
    if label := stamp.groupdict().get("label"):
        colon = text or stamp["colon"] or stamp[0].rstrip().endswith(":")
        text = f"{label}: {text}".rstrip() if colon else label
    return text, (seconds(stamp["start"]), seconds(stamp["end"]) if stamp["end"] else None)


def passages(
    stamps: list[tuple[int, float]], letters: Sequence[int], sound_start: float, sound_end: float | None
) -> list[tuple[int, int, float, float]]:
    """Runs of words, each as first, one past last, start and end.

    A stamp is given with the number of words before it, and `letters` has the length of each word.
    """
    kept: list[tuple[int, float]] = []
    for (place, time), (_, following) in pairwise([*stamps, (0, float("inf"))]):
        latest = kept[-1][1] if kept else -1.0
        # Two passages with one stamp share their time, and a stamp that is out of order is a slip.
        if time > latest and not latest < following < time:
            kept.append((place, time))
    slowest = 1.0 if sound_end is None else _SLOWEST
    (first, start), (last, end) = kept[0], kept[-1]
    usual = sum(letters[:first]) / _LETTERS_A_SECOND
    opening = min(start, max(0.0, sound_start, start - _SLOWEST * usual - 1))
    closing = end + slowest * (sum(letters[last:]) / _LETTERS_A_SECOND + 0.5)
    closing = closing if sound_end is None else max(end, min(closing, sound_end))
    return [
        (one, other, start, end)
        for (one, start), (other, end) in pairwise([(0, opening), *kept, (len(letters), closing)])
        if one < other
    ]
