"""NIST RTTM: who speaks when. It travels in the same upload as the words, and cuts them into turns."""

import itertools
import re
from dataclasses import dataclass, replace
from pathlib import PurePath

from tonfall._formats.side_files import RTTM_OPENING
from tonfall.turn import Dag, TonfallError
from tonfall_ingest.formats.decoding import decode
from tonfall_ingest.formats.lines import rows
from tonfall_ingest.graph.building import pruned
from tonfall_ingest.lattice import Arc, Lattice, Source

_NAME = "the RTTM"
_COLUMNS = r"(?:[ \t]+\S{1,300}){4}[ \t]+<NA>[ \t]+<?\w+>?[ \t].*"
_OTHER_TYPES = (
    "SPKR-INFO", "SEGMENT", "NOSCORE", "NO_RT_METADATA", "LEXEME", "NON-LEX", "NON-SPEECH", "FILLER", "EDIT",
    "IP", "SU", "CB", "A/P",
)  # fmt: skip
_SPEAKER_LINE = re.compile(f"SPEAKER{_COLUMNS}")
_LINE = re.compile(f"(?:SPEAKER|{'|'.join(_OTHER_TYPES)}){_COLUMNS}")
_MOST_AT_ONCE = 1000  # segments that one word lies in


@dataclass(frozen=True, order=True)
class _Segment:
    start: float
    end: float
    speaker: str
    channel: str


def split_joined(data: bytes) -> tuple[bytes, str | None]:
    """The words, and the RTTM that a client joined to them. Their encodings may differ."""
    words, opening, rttm = data.partition(RTTM_OPENING)
    return words, decode(rttm, _NAME, None)[0] if opening else None


def split_lines(text: str, name: str) -> tuple[str, str | None]:
    """The text with the lines of an RTTM before or after the words left blank, and those lines."""
    if not _SPEAKER_LINE.search(text):
        return text, None
    lines = [found.span() for found in _LINE.finditer(text)]
    first, last = lines[0][0], lines[-1][1]
    words = text[:first] + "\n" * text.count("\n", first, last) + text[last:]
    if not re.sub(";;.*", "", words).strip():
        message = f"{name} is an RTTM, which has speakers and no words; give it as `rttm`, beside the words"
        raise TonfallError("bad_lattice", message)
    return words, text[first:last]


def with_speakers(lattices: list[Lattice], rttm: str, source: Source) -> list[Lattice]:
    """One lattice for each run of words by one of the RTTM's speakers, who replace the file's own."""
    recordings, parts = _recordings(replace(source, name=_NAME, text=rttm)), []
    names = {lattice.name for lattice in lattices}
    for name, run in itertools.groupby(lattices, lambda lattice: lattice.name):
        stem = PurePath(source.name.removesuffix(".gz")).stem
        fitting = [known for known in (name, stem, PurePath(stem).stem) if known in recordings]
        if not fitting and len(recordings) == 1 and names.isdisjoint(recordings):
            fitting = list(recordings)
        own = list(run)
        if fitting:
            parts += _recording_parts(own, recordings[fitting[0] or ""], source)
        else:
            parts += _unused(own, f"it has no recording named {(name or stem)[:100]!r}", source)
    return parts


def _recordings(rttm: Source) -> dict[str, list[_Segment]]:
    recordings: dict[str, list[_Segment]] = {}
    for line, columns in rows(rttm.text):
        if columns[0].startswith((";;", "#")) or columns[0] in _OTHER_TYPES:
            continue
        if columns[0] != "SPEAKER" or len(columns) < 8:
            reason = "a line must read `SPEAKER file channel start duration <NA> <NA> name <NA> <NA>`"
            raise rttm.fault(reason, line)
        start, length = (
            rttm.number(columns[3], "the start", line),
            rttm.number(columns[4], "the duration", line),
        )
        if length < 0:
            raise rttm.fault(f"the duration is {length:g}, which is less than nothing", line)
        name = columns[7 : max(8, len(columns) - 2)]  # some tools write a name with its spaces
        name = list(itertools.takewhile(lambda part: part != "<NA>", name)) or columns[7:8]
        recordings.setdefault(columns[1], []).append(
            _Segment(start, start + length, " ".join(name), columns[2])
        )
    if not recordings:
        raise rttm.fault("it has no SPEAKER line")
    return {name: sorted(segments) for name, segments in recordings.items()}


def _unused(lattices: list[Lattice], reason: str, source: Source) -> list[Lattice]:
    lattices[0].warnings.append(source.notice("rttm_unused", f"the RTTM was not used, since {reason}"))
    return lattices


def _recording_parts(lattices: list[Lattice], segments: list[_Segment], source: Source) -> list[Lattice]:
    spoken = [arc for lattice in lattices for arc in lattice.arcs if arc.spoken]
    if not spoken:
        return lattices
    if any(arc.start is None or arc.end is None for arc in spoken):
        return _unused(lattices, "the words have no times", source)
    first, last = min(arc.start or 0.0 for arc in spoken), max(arc.end or 0.0 for arc in spoken)
    if not any(segment.start <= last and segment.end >= first for segment in segments):
        return _unused(lattices, f"it has no speaker between {first:.2f} and {last:.2f} s", source)
    graphs = [_in_order(lattice, source) for lattice in lattices]
    paths = [_best_words(graph) for graph in graphs]
    channels = sorted({segment.channel for segment in segments})
    speakers: dict[int, str] = {}
    for channel in {graph.channel for graph in graphs}:
        separate = channel is not None and 1 < len(channels) > channel
        heard = [one for one in segments if not separate or one.channel == channels[channel or 0]]
        words = [
            arc for graph, path in zip(graphs, paths, strict=True) if graph.channel == channel for arc in path
        ]
        words.sort(key=lambda arc: arc.start or 0.0)
        speakers |= dict(zip(map(id, words), _speakers(words, heard, source), strict=True))
    parts: list[Lattice] = []
    for graph, path in zip(graphs, paths, strict=True):
        cut = _cut(graph, path, [speakers[id(arc)] for arc in path])
        if parts and graph.speaker and _goes_on(parts[-1], cut[0]):
            _append(parts[-1], cut.pop(0))
        parts += cut
    return parts


def _in_order(lattice: Lattice, source: Source) -> Lattice:
    """Pruned, with every arc leading from a lower node to a higher one, and sorted by the first."""
    graph = pruned(lattice, source)
    return replace(lattice, times=graph.times, arcs=graph.arcs, start=0, end=len(graph.times) - 1)


def _best_words(graph: Lattice) -> list[Arc]:
    dag = Dag(len(graph.times), [arc.source for arc in graph.arcs], [arc.target for arc in graph.arcs])
    path = dag.best_paths([arc.weight for arc in graph.arcs]).path()
    return [graph.arcs[edge] for edge in path if graph.arcs[edge].spoken]


def _speakers(words: list[Arc], segments: list[_Segment], source: Source) -> list[str]:
    """Whoever speaks longest during each word, or else nearest to it. In a tie, the last speaker goes on."""
    speakers: list[str] = []
    near: list[_Segment] = []
    latest, coming = None, 0
    for word in words:
        start, end = word.start or 0.0, word.end or 0.0
        while coming < len(segments) and segments[coming].start <= end:
            near.append(segments[coming])
            coming += 1
        ended = [one for one in (*near, latest) if one and one.end < start]
        latest = max(ended, key=lambda one: one.end, default=latest)
        near = [one for one in near if one.end >= start]
        if len(near) > _MOST_AT_ONCE:
            raise source.fault(f"the RTTM has more than {_MOST_AT_ONCE:,} segments at {start:.2f} s")
        shares: dict[str, float] = {}
        for one in filter(None, (*near, latest, *segments[coming : coming + 1])):
            share = round(min(one.end, end) - max(one.start, start), 3)  # below 0, it is the distance
            earlier = shares.get(one.speaker, share)
            both = one.speaker in shares and min(share, earlier) > 0
            shares[one.speaker] = min(share + earlier, round(end - start, 3)) if both else max(share, earlier)
        speakers.append(max(shares, key=lambda name: (shares[name], [name] == speakers[-1:])))
    return speakers


def _cut(graph: Lattice, path: list[Arc], speakers: list[str]) -> list[Lattice]:
    """Each part ends with its last word on the best path. Rival arcs that cross a cut are lost."""
    changes = [place for place in range(1, len(path)) if speakers[place] != speakers[place - 1]]
    bounds = [0, *(path[place - 1].target for place in changes), len(graph.times) - 1]
    names = [speakers[place] for place in (0, *changes)] if path else [graph.speaker]
    parts, arcs = [], iter(graph.arcs)
    arc = next(arcs, None)
    for (first, last), speaker in zip(itertools.pairwise(bounds), names, strict=True):
        own = []
        while arc and arc.source < last:
            if arc.target <= last:
                own.append(replace(arc, source=arc.source - first, target=arc.target - first))
            arc = next(arcs, None)
        part = replace(
            graph, times=graph.times[first : last + 1], arcs=own, end=last - first, speaker=speaker
        )
        part.warnings = list(graph.warnings)
        parts.append(part)
    return parts


def _goes_on(one: Lattice, other: Lattice) -> bool:
    """Whether only the file's own speakers parted the two."""
    in_order = (one.times[-1] or 0.0) <= (other.times[0] or 0.0)
    return in_order and (one.speaker, one.channel) == (other.speaker, other.channel)


def _append(one: Lattice, other: Lattice) -> None:
    shift = len(one.times)
    one.arcs.append(Arc(shift - 1, shift, "<sil>", False, one.times[-1], other.times[0]))
    one.arcs += [replace(arc, source=arc.source + shift, target=arc.target + shift) for arc in other.arcs]
    one.times += other.times
    one.end = len(one.times) - 1
    codes = {warning.code for warning in one.warnings}
    one.warnings += [warning for warning in other.warnings if warning.code not in codes]
