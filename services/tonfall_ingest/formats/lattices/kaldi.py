"""Kaldi's text archives of lattices, compact or not. Weights are costs, and times are counts of frames."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from tonfall.turn import CycleError, Dag
from tonfall_ingest.formats.lines import first_lines
from tonfall_ingest.formats.symbols import look_up
from tonfall_ingest.lattice import Arc, Lattice, Source
from tonfall_ingest.text.tokens import label_arc

_WEIGHT = r"[-+\w.]+,[-+\w.]+(,[\d_]*)?"
_ARC = re.compile(rf"\d+\s+\d+\s+(\d+\s+)??\S+(?P<weight>\s+{_WEIGHT})?")
_KEY_TIMES = re.compile(r"[-_](\d{4,9})[-_](\d{4,9})$")  # recipes end a key in hundredths of a second
_FRAME_LENGTHS = (0.01, 0.02, 0.03, 0.04)
_END = -1  # the one state after all final states
# Acoustic costs above this for a frame are those of a GMM, or of a chain model times 10. Both want a tenth.
_LARGE_COST = 10.0


@dataclass(slots=True)
class _Link:
    source: int
    target: int
    label: str
    frames: int
    graph: float
    acoustic: float
    line: int


@dataclass
class _Utterance:
    key: str | None
    line: int
    links: list[_Link] = field(default_factory=list)
    compact: bool = True


def recognises(text: str) -> bool:
    lines = first_lines(text)
    arcs = [found for line in lines if (found := _ARC.fullmatch(line))]
    if not arcs or 4 * len(arcs) < len(lines) or lines[0].startswith('"'):
        return False
    keyed = len(lines[0].split()) == 1 and any(line.isdecimal() for line in lines[1:])
    return keyed or any(found["weight"] for found in arcs)


def read(source: Source) -> list[Lattice]:
    utterances = _utterances(source)
    links = [link for utterance in utterances for link in utterance.links]
    if all(link.label.isdecimal() for link in links):
        for link in links:
            link.label = look_up(link.label, link.line, source)
    frames = sum(link.frames for link in links)
    scale = 0.1 if frames and sum(abs(link.acoustic) for link in links) > _LARGE_COST * frames else 1.0
    counts = [_count_frames(utterance, source) for utterance in utterances]
    length = source.options.frame_length or _frame_length(utterances, counts, source)
    lattices = [
        _lattice(utterance, count, length or _FRAME_LENGTHS[0], scale, source)
        for utterance, count in zip(utterances, counts, strict=True)
    ]
    if frames and not length:
        reason = "a frame was taken to last 0.01 s; for a chain model, give `frame_length` 0.03"
        lattices[0].warnings.append(source.notice("frame_length_guessed", reason))
    return lattices


def _utterances(source: Source) -> list[_Utterance]:
    utterances: list[_Utterance] = []
    between = True
    for line, text in enumerate(source.text.split("\n"), 1):
        columns = text.split()
        if not columns or columns[0][0] == "#":
            between = between or not columns
        elif len(columns) < 3 and (between or not columns[0].isdecimal()):
            utterances.append(_Utterance(" ".join(columns), line))
            between = False
        else:
            if not utterances:
                utterances.append(_Utterance(None, line))
            _add_link(utterances[-1], columns, line, source)
            between = False
    return utterances


def _add_link(utterance: _Utterance, columns: list[str], line: int, source: Source) -> None:
    weighted = len(columns) in (2, 5) or (len(columns) == 4 and "," in columns[3])
    costs = columns.pop().split(",") if weighted else ["0", "0"]
    if len(columns) > 4 or len(costs) not in (2, 3):
        raise source.fault("a Kaldi arc is two states, a word, and `graph cost,acoustic cost,frames`", line)
    if "Infinity" in costs:  # no way through
        return
    frames = costs[2].count("_") + 1 if costs[2:] and costs[2] else 0
    if len(columns) == 4:
        utterance.compact, frames = False, int(columns[2] != "0")
    first, final = source.integer(columns[0], "a state", line), len(columns) == 1
    last = _END if final else source.integer(columns[1], "a state", line)
    graph, acoustic = source.number(costs[0], "a cost", line), source.number(costs[1], "a cost", line)
    utterance.links.append(_Link(first, last, "0" if final else columns[-1], frames, graph, acoustic, line))


def _count_frames(utterance: _Utterance, source: Source) -> dict[int, int]:
    """For each state, the frames before it."""
    links = utterance.links
    if links and all(link.target != _END for link in links):
        raise source.fault("the lattice has no final state; is it cut short?", links[-1].line)
    states = list({state for link in links for state in (link.source, link.target)})
    places = {state: place for place, state in enumerate(states)}
    try:
        dag = Dag(len(states), [places[link.source] for link in links], [places[k.target] for k in links])
    except CycleError as cycle:
        reason = "the lattice has a cycle through this arc; is it a decoding graph?"
        raise source.fault(reason, links[cycle.edge].line) from None
    counts: dict[int, int] = {}
    for node in dag.order:
        arriving = (links[edge] for edge in dag.incoming[node])
        counts[states[node]] = max((counts[link.source] + link.frames for link in arriving), default=0)
    return counts


def _frame_length(utterances: list[_Utterance], counts: list[dict[int, int]], source: Source) -> float | None:
    """The usual length that fits the sound, or else the times in a key."""
    longest = max(range(len(counts)), key=lambda place: counts[place].get(_END, 0))
    if not (frames := counts[longest].get(_END)):
        return None
    durations = [source.sound_length() if len(utterances) == 1 else None]
    if found := _KEY_TIMES.search(utterances[longest].key or ""):
        durations.append((int(found[2]) - int(found[1])) / 100)
    fitting = (
        length
        for duration in durations
        for length in _FRAME_LENGTHS
        if duration and math.isclose(frames * length, duration, rel_tol=0.1, abs_tol=0.03)
    )
    return next(fitting, None)


def _join_frames(links: list[_Link]) -> list[_Link]:
    """A lattice that is not compact has an arc for each frame. A word takes the empty ones after it."""
    arriving, leaving = Counter(link.target for link in links), Counter(link.source for link in links)
    inner = {
        link.source: link
        for link in links
        if link.label in ("0", "<eps>") and arriving[link.source] == leaving[link.source] == 1
    }
    joined = [link for link in links if link.source not in inner]
    for link in joined:
        while following := inner.get(link.target):
            link.target = following.target
            link.graph += following.graph
            link.acoustic += following.acoustic
    return joined


def _lattice(
    utterance: _Utterance, counts: dict[int, int], length: float, scale: float, source: Source
) -> Lattice:
    if not utterance.links:
        return Lattice([None, None], [Arc(0, 1, "<sil>", spoken=False)], name=utterance.key)
    places = {state: place for place, state in enumerate(counts)}
    times = [round(count * length, 6) if counts[_END] else None for count in counts.values()]
    arcs = []
    for link in utterance.links if utterance.compact else _join_frames(utterance.links):
        label = "<eps>" if link.label == "0" else link.label
        arc = label_arc(places[link.source], places[link.target], label, times)
        arc.acoustic, arc.lm, arc.line = 0.0 - link.acoustic, 0.0 - link.graph, link.line
        arc.weight = arc.lm + scale * arc.acoustic
        arcs.append(arc)
    entered = {link.target for link in utterance.links}
    start = next(link.source for link in utterance.links if link.source not in entered)
    start = 0 if 0 in places and 0 not in entered else start
    lattice = Lattice(times, arcs, places[start], places[_END], name=utterance.key)
    if not utterance.compact and counts[_END]:
        reason = "the lattice is not compact, so its word times are rough; run lattice-align-words on it"
        lattice.warnings.append(source.notice("times_estimated", reason, utterance.line))
    return lattice
