"""Sphinx-3 and PocketSphinx lattices: a node is a word with its first frame, and an edge ends that word."""

import math
import re

from tonfall_ingest.formats.lines import rows
from tonfall_ingest.lattice import ACOUSTIC_SCALE, Lattice, Source
from tonfall_ingest.text.tokens import label_arc, read_label

Rows = list[tuple[int, list[str]]]
_PARTS = ("Frames", "Nodes", "Initial", "Final", "BestSegAscr", "Edges", "End")


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*Nodes[ \t]+\d+[ \t]+\(NODEID", text[:20_000], re.M))


def read(source: Source) -> list[Lattice]:
    files: list[dict[str, Rows]] = []
    part: Rows = []
    for line, columns in rows(source.text):
        if columns[0] in _PARTS:
            if not files or "End" in files[-1]:
                files.append({})
            part = files[-1].setdefault(columns[0], [])
        if columns[0][0] != "#":
            part.append((line, columns))
    return [_lattice(parts, source) for parts in files]


def _setting(name: str, default: float, source: Source) -> float:
    """The decoder's settings stand in comments."""
    found = re.search(rf"^[ \t]*#[ \t]*-{name}[ \t]+(\S+)", source.text[:20_000], re.M)
    if not found:
        return default
    line = source.text.count("\n", 0, found.start()) + 1
    if (value := source.number(found[1], name, line)) <= 1:
        raise source.fault(f"-{name} must be more than 1", line)
    return value


def _lattice(parts: dict[str, Rows], source: Source) -> Lattice:
    for name in ("Nodes", "Initial", "Final", "Edges", "End"):
        if name not in parts:
            raise source.fault(f"the Sphinx lattice has no `{name}` line; is it cut short?")
    frame = source.options.frame_length or 1 / _setting("frate", 100, source)
    unit = math.log(_setting("logbase", 1.0001, source))
    nodes = parts["Nodes"][1:]
    places: dict[str, int] = {}
    times: list[float | None] = []
    for line, columns in nodes:
        if len(columns) < 5 or places.setdefault(columns[0], len(times)) != len(times):
            raise source.fault("a node needs an id of its own, a word and three frame numbers", line)
        times.append(round(source.integer(columns[2], "the start frame", line) * frame, 6))

    def place(name: str, line: int) -> int:
        if name not in places:
            raise source.fault(f"node {name[:20]} is not defined", line)
        return places[name]

    arcs = []
    for line, columns in parts["Edges"][1:]:
        if len(columns) < 3:
            raise source.fault("an edge needs two nodes and a score", line)
        first = place(columns[0], line)
        arc = label_arc(first, place(columns[1], line), nodes[first][1][1], times)
        arc.acoustic = source.number(columns[2], "the score", line) * unit
        arc.weight, arc.line = arc.acoustic * ACOUSTIC_SCALE, line
        arcs.append(arc)
    start, end = (place(columns[-1], line) for line, columns in (parts["Initial"][0], parts["Final"][0]))
    line, columns = nodes[end]
    if start == end or read_label(columns[1], recognised=True).spoken:  # no edge carries the last word
        last = round((source.integer(columns[4], "the end frame", line) + 1) * frame, 6)
        times.append(max(last, times[end] or 0.0))
        arcs.append(label_arc(end, len(times) - 1, columns[1], times))
        end = len(times) - 1
    if not arcs:
        raise source.fault("the lattice has no edges", parts["Edges"][0][0])
    return Lattice(times, arcs, start, end)
