"""A plot of each turn: accents and boundaries as bars above the words, and the segments below them."""

import math
import textwrap
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tonfall._formats.views.decisions import (
    LIKELY,
    boundary_moods,
    cue_mood,
    current_cues,
    is_scored,
    speaker_names,
    written_text,
)
from tonfall._formats.views.tiers import turn_stretches
from tonfall._formats.views.timeline import SECOND, Stretch, is_timed, stretch, word_times
from tonfall.turn import Contour, Turn

_Thing = TypeVar("_Thing")

_ROW = 4 * SECOND
_TICK = SECOND // 2
_LEFT, _WIDTH, _RIGHT = 96, 960, 44  # pixels
_BARS, _LANE = 60, 24  # the heights of a score of 1, and of a box
_LETTER = 0.58  # a letter's width against the font's size, about
_ACCENT, _BOUNDARY, _INK, _FAINT, _RULE = "#d55e00", "#0072b2", "#1a1a1a", "#666666", "#d9d9d9"
_LANES = {
    "words": "#eeeeee",
    "segments": "#e1eef7",
    "acts": "#e1eef7",
    "act classes": "#eef5fa",
    "translations": "#e6f3ea",
}


@dataclass(frozen=True)
class _Bar:
    time: Stretch
    """A boundary stands at its end."""
    score: float


@dataclass(frozen=True)
class _Pitch:
    contour: Contour
    lowest: float
    highest: float
    """Hertz. All rows of a turn have one scale."""


@dataclass
class _Scene:
    accents: list[_Bar] = field(default_factory=list)
    boundaries: list[_Bar] = field(default_factory=list)
    lanes: dict[str, list[Stretch]] = field(default_factory=dict)
    timed: bool = True
    pitch: _Pitch | None = None


def write(turns: Sequence[Turn]) -> str:
    plot = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "role": "img", "font-family": "sans-serif"})
    SubElement(plot, "title").text = "Accents and boundaries"
    _add(plot, "rect", width="100%", height="100%", fill="white")
    top = 12
    for turn, speaker in zip(turns, speaker_names(turns), strict=True):
        heading = (f"{speaker}: " if speaker else "") + (written_text(turn) or "(no words)")
        heading = textwrap.wrap(heading[:200], 105, max_lines=1, placeholder=" …")[0]
        _add(plot, "text", heading, x=_LEFT, y=top + 16, font_size=16, fill=_INK)
        top += 28
        scene = _from_words(turn) if turn.words else _from_cues(turn)
        if turn.contour and (voiced := [hertz for hertz in turn.contour.hertz if hertz and hertz > 0]):
            scene.pitch = _Pitch(turn.contour, min(voiced), max(*voiced, 1.5 * min(voiced)))
        for start, end in _rows(scene):
            top = _Row(SubElement(plot, "g"), start, end, top).draw(scene)
    width = _LEFT + _WIDTH + _RIGHT
    plot.attrib |= {"width": str(width), "height": str(top), "viewBox": f"0 0 {width} {top}"}
    indent(plot)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(plot, encoding="unicode")}\n'


def _from_words(turn: Turn) -> _Scene:
    times, reached = [], 0
    for word in turn.words:  # without times, a word is as wide as its letters
        times.append(Stretch(reached, reached := reached + (len(word.normal) + 4) * SECOND // 30))
    times = word_times(turn) if is_timed(turn) else times
    found, moods = turn_stretches(turn, times), boundary_moods(turn)
    scene = _Scene(lanes={kind: found[kind] for kind in _LANES if kind in found}, timed=is_timed(turn))
    for place, (word, time) in enumerate(zip(turn.words, times, strict=True) if is_scored(turn) else ()):
        scene.accents.append(_Bar(time, word.accent or 0))
        scene.boundaries.append(_Bar(Stretch(time.start, time.end, moods.get(place, "")), word.boundary or 0))
    return scene


def _from_cues(turn: Turn) -> _Scene:
    scene, ends = _Scene(), current_cues(turn, "boundary")
    scene.accents = [_Bar(stretch(cue.start, cue.end), cue.score) for cue in current_cues(turn, "accent")]
    scene.boundaries = [_Bar(stretch(min(cue.start, cue.time), cue.time), cue.score) for cue in ends]
    phrases = [stretch(min(cue.start, cue.time), cue.time, cue_mood(cue)) for cue in ends]
    scene.lanes = {"phrases": phrases, "foci": turn_stretches(turn, [])["foci"]}
    return scene


def _rows(scene: _Scene) -> Iterator[tuple[int, int]]:
    """A row ends between two words, at a boundary if there is a late one. A long silence takes no room."""
    units = scene.lanes.get("words") or [
        *(bar.time for bar in scene.accents),
        *scene.lanes.get("foci", ()),
        *(step for bar in scene.boundaries for step in _steps(bar.time)),
    ]
    units = sorted(units, key=lambda unit: unit.start)
    breaks = {bar.time.end for bar in scene.boundaries if bar.score >= LIKELY}
    first = end = 0
    while first < len(units):
        start, last = max(end, units[first].start - units[first].start % _TICK), first + 1
        while last < len(units) and units[last].end <= start + _ROW:
            last += 1
        if last < len(units):
            late = (n for n in range(last, first, -1) if units[n - 1].end > start + _ROW // 2)
            last = next((n for n in late if units[n - 1].end in breaks), last)
        end = max(start, *(unit.end for unit in units[first:last]))
        yield max(start, end - _ROW), end
        first = last


def _steps(phrase: Stretch) -> Iterator[Stretch]:
    """A row may end anywhere in a phrase without words."""
    for start in range(max(phrase.start, phrase.end - 100 * _ROW), phrase.end, _TICK):
        yield Stretch(start, min(start + _TICK, phrase.end))


def _add(parent: Element, tag: str, text: str | None = None, **attributes: str | float) -> Element:
    shown = {
        name.replace("_", "-"): value if isinstance(value, str) else f"{round(value, 1):.10g}"
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, shown)
    element.text = text
    return element


@dataclass
class _Row:
    group: Element
    start: int
    end: int
    top: int

    def draw(self, scene: _Scene) -> int:
        """Returns where the next row may begin."""
        if scene.pitch and scene.timed:
            self._pitch(scene.pitch)
        if scene.accents or scene.boundaries:
            self._scores(scene)
        for kind, stretches in scene.lanes.items():
            self._name(kind, self.top + 16, _FAINT)
            for one in self._part(stretches, lambda one: one):
                self._box(one, _LANES.get(kind, _LANES["words"]))
            self.top += _LANE + 2
        if scene.timed:
            self._name("seconds", self.top + 16, _FAINT)
            for tick in range(-(-self.start // _TICK) * _TICK, self.end + 1, _TICK):
                _add(self.group, "rect", x=self._x(tick) - 0.5, y=self.top, width=1, height=5, fill=_FAINT)
                self._label(f"{tick / SECOND:.1f}", self._x(tick), self.top + 16, _FAINT)
            self.top += 18
        return self.top + 14

    def _pitch(self, pitch: _Pitch) -> None:
        """A dot for each voiced frame, on a logarithmic scale."""
        contour, floor, dots = pitch.contour, self.top + 4 + _BARS, []
        first, last = (
            max(0, math.ceil((time / SECOND - contour.start) / contour.step))
            for time in (self.start, self.end)
        )
        for frame, hertz in enumerate(contour.hertz[first:last], first):
            if hertz and hertz > 0:
                height = _BARS * math.log(hertz / pitch.lowest) / math.log(pitch.highest / pitch.lowest)
                x = self._x(round(SECOND * (contour.start + frame * contour.step)))
                dots.append(f"M{x:.1f} {floor - height:.1f}h0")
        _add(self.group, "path", d="".join(dots), stroke=_INK, stroke_width=3, stroke_linecap="round")
        self._name(f"{pitch.highest:.0f} Hz", floor - _BARS + 6, _FAINT)
        self._name(f"{pitch.lowest:.0f} Hz", floor + 2, _FAINT)
        self.top = floor + 6

    def _scores(self, scene: _Scene) -> None:
        floor = self.top + 14 + _BARS
        self._name("accent", floor - _BARS + 22, _ACCENT)
        self._name("boundary", floor - _BARS + 44, _BOUNDARY)
        for score in (0, LIKELY, 1):
            width = self._x(self.end) - _LEFT
            _add(self.group, "rect", x=_LEFT, y=floor - score * _BARS, width=width, height=1, fill=_RULE)
        for bar in self._part(scene.accents, lambda bar: bar.time):
            left, right = self._x(bar.time.start), self._x(bar.time.end)
            self._bar(bar, "accent", (left + right) / 2, max(2, min(28, right - left - 8)), floor)
        for bar in self._part(scene.boundaries, lambda bar: bar.time):
            if bar.time.end <= self.end:
                self._bar(bar, "boundary", self._x(bar.time.end), 4, floor)
        self.top = floor + 3

    def _bar(self, bar: _Bar, kind: str, middle: float, width: float, floor: int) -> None:
        colour, height = _ACCENT if kind == "accent" else _BOUNDARY, bar.score * _BARS
        box = {"x": middle - width / 2, "y": floor - height, "width": width, "height": height}
        shape = _add(self.group, "rect", None, **box, fill=colour, opacity=1 if bar.score >= LIKELY else 0.4)
        _add(shape, "title", f"{kind} {bar.score:.2f}")
        if bar.time.label:
            self._label(bar.time.label, middle, floor - _BARS - 4, colour)

    def _box(self, one: Stretch, colour: str) -> None:
        left, width = self._x(one.start), self._x(one.end) - self._x(one.start)
        box = {"x": left, "y": self.top, "width": max(1, width), "height": _LANE}
        _add(_add(self.group, "rect", None, **box, fill=colour, stroke="white"), "title", one.label)
        # A label that does not fit shrinks, and is then cut; the box's title has all of it.
        size = max(8, min(13, (width - 2) / (_LETTER * max(1, len(one.label)))))
        room = max(3, int(width / (_LETTER * size)))
        text = one.label if len(one.label) <= room else one.label[: room - 1] + "…"
        self._label(text, left + width / 2, self.top + 16, _INK, size)

    def _part(self, things: list[_Thing], time: Callable[[_Thing], Stretch]) -> list[_Thing]:
        """Those that reach into the row, of things in order of time."""
        first = bisect_right(things, self.start, key=lambda thing: time(thing).end)
        return things[first : bisect_left(things, self.end, key=lambda thing: time(thing).start)]

    def _x(self, time: int) -> float:
        return _LEFT + _WIDTH * (min(max(time, self.start), self.end) - self.start) / _ROW

    def _name(self, text: str, y: float, colour: str) -> None:
        _add(self.group, "text", text, x=_LEFT - 16, y=y, font_size=11, fill=colour, text_anchor="end")

    def _label(self, text: str, x: float, y: float, colour: str, size: float = 11) -> None:
        _add(self.group, "text", text, x=x, y=y, font_size=size, fill=colour, text_anchor="middle")
