"""HTK Standard Lattice Format, with words on links or on nodes.

A word on a node ends there in HTK's convention, and starts there in that of PocketSphinx and Sphinx-4.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

from tonfall.turn import Notice
from tonfall_ingest.formats.lattices.slf_fields import Columns, Section, link_batches, read_sections
from tonfall_ingest.lattice import ACOUSTIC_SCALE, Arc, Lattice, Source
from tonfall_ingest.text.tokens import label_arc, read_label

# PocketSphinx chooses its own best path at this acoustic scale (bestpathlw 9.5), but writes flatter
# posteriors (ascale 20), whose best path has a third more word errors.
_POCKETSPHINX_SEARCH_SCALE = 1 / 9.5


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(VERSION=|UTTERANCE=|(N|NODES)=\s*\d|[IJ]=\s*\d)", text[:100_000], re.M))


def read(source: Source) -> list[Lattice]:
    return [_lattice(section, source) for section in read_sections(source)]


def _setting(section: Section, name: str, default: float, source: Source) -> float:
    if name not in section.header:
        return default
    # RASR can write the next field with no space before it.
    value = re.sub(r"[a-z]+=.*", "", section.header[name])
    return source.number(value, name, section.lines[name])


def _lattice(section: Section, source: Source) -> Lattice:
    _check_counts(section, source)
    scale = _setting(section, "tscale", 1.0, source)
    nodes = _Nodes(section, scale, source)
    times, words = nodes.times, [node.get("W", "") for _, node in section.nodes]
    at_start = _words_start_at_nodes(section, source)
    scores = _Scores(section, source)
    arcs: list[Arc] = []
    for lines, columns in link_batches(section, source):
        firsts, lasts = (nodes.find(name, columns.get(name), lines) for name in "SE")
        written = columns.get("W") or [None] * len(lines)
        batch = [
            label_arc(first, last, label or words[first if at_start else last], times)
            for first, last, label in zip(firsts, lasts, written, strict=True)
        ]
        scores.weigh(batch, columns, lines)
        for arc, line, units in zip(batch, lines, columns.get("d", ()), strict=False):
            if units and arc.spoken and arc.start is not None:
                arc.fields = {**(arc.fields or {}), "phones": _phones(units, arc.start, scale, line, source)}
        arcs += batch
    scores.flatten(arcs)
    start, end = (
        nodes.find(name, [section.header[name]], [section.lines[name]])[0] if name in section.header else None
        for name in ("start", "end")
    )
    lattice = Lattice(times, arcs, start, end, name=section.header.get("U"))
    if _is_pocketsphinx(source):
        lattice.missing_acoustic_weight = _POCKETSPHINX_SEARCH_SCALE - ACOUSTIC_SCALE
    _refuse_grammar(lattice, source)
    _add_outer_words(lattice, words, at_start=at_start)
    return lattice


def _phones(text: str, start: float, scale: float, line: int, source: Source) -> list[dict[str, Any]] | None:
    """From `:j,0.08,-51.2:a,0.2:`, where each unit has its duration and perhaps a score."""
    phones = []
    for unit in filter(None, text.split(":")):
        name, _, rest = unit.partition(",")
        if not rest:
            return None
        end = round(
            start + max(0.0, source.number(rest.partition(",")[0], "a duration in d=", line) * scale), 6
        )
        phones.append({"phone": name, "start": start, "end": end})
        start = end
    return phones or None


def _refuse_grammar(lattice: Lattice, source: Source) -> None:
    scored = any(arc.weight or arc.posterior is not None for arc in lattice.arcs)
    timed = any(time is not None for time in lattice.times)
    if not (scored or timed) and len({arc.source for arc in lattice.arcs}) < len(lattice.arcs):
        raise source.fault(
            "it branches but has neither times nor scores, so it is a grammar network; "
            "send the lattice that the recogniser wrote"
        )


def _is_pocketsphinx(source: Source) -> bool:
    return bool(re.search(r"^\s*#.*PocketSphinx", source.text[:1000], re.M))


def _check_counts(section: Section, source: Source) -> None:
    for name, what, found in (("N", "nodes", section.nodes), ("L", "links", section.links)):
        promised = _setting(section, name, len(found), source)
        source.check_size(promised)
        if promised != len(found):
            reason = (
                f"the header promises {promised:.0f} {what} and the file has {len(found)}; is it cut short?"
            )
            raise source.fault(reason, section.lines[name])
    if not section.links:
        raise source.fault("the lattice has no links (lines that start with J=)")


def _words_start_at_nodes(section: Section, source: Source) -> bool:
    if source.options.node_times:
        return source.options.node_times == "start"
    header = section.header
    sphinx4 = header.get("U") == "test" and header.get("base") == "1.0001"
    return sphinx4 or _is_pocketsphinx(source) or header.get("dir") == "b"


def _add_outer_words(lattice: Lattice, words: list[str], *, at_start: bool) -> None:
    """No link carries the word of a last node (of a first one, in HTK's convention). Give it one."""
    inner = {arc.source if at_start else arc.target for arc in lattice.arcs}
    for node, word in enumerate(words):
        if node in inner or not read_label(word, recognised=True).spoken:
            continue
        added = len(lattice.times)
        lattice.times.append(lattice.times[node] if at_start or lattice.times[node] is None else 0.0)
        arc = label_arc(*((node, added) if at_start else (added, node)), word, lattice.times)
        arc.posterior = 1.0
        lattice.arcs.append(arc)
        if at_start and lattice.end == node:
            lattice.end = added
            message = f"the lattice gives no end time for its last word, {arc.word!r}"
            lattice.warnings.append(Notice(code="times_repaired", message=message))
        if not at_start and lattice.start == node:
            lattice.start = added


class _Nodes:
    def __init__(self, section: Section, scale: float, source: Source) -> None:
        self._source = source
        self._places: dict[str | None, int] = {}
        self.times: list[float | None] = []
        for line, node in section.nodes:
            if "L" in node:
                raise source.fault("sub-lattices are not supported; expand them first", line)
            if self._places.setdefault(node["I"].lstrip("0") or "0", len(self.times)) != len(self.times):
                raise source.fault(f"node {node['I']} is defined twice", line)
            time = round(source.number(node["t"], "the time", line) * scale, 6) if "t" in node else None
            if time is not None and time < 0:
                raise source.fault(f"node {node['I']} has a negative time", line)
            self.times.append(time)

    def find(self, name: str, numbers: Sequence[str | None] | None, lines: list[int]) -> list[int]:
        """The places of the nodes that a field names."""
        numbers = numbers or [None]
        try:
            return [self._places[number] for number in numbers]
        except KeyError:
            return [self._find(name, number, line) for number, line in zip(numbers, lines, strict=False)]

    def _find(self, name: str, number: str | None, line: int) -> int:
        if not number:
            raise self._source.fault(f"the link has no {name}= field", line)
        if (key := number.lstrip("0") or "0") not in self._places:
            raise self._source.fault(f"{name}={number[:20]} names a node that is not defined", line)
        return self._places[key]


class _Scores:
    """Turns a link's scores into one weight, as the header directs."""

    def __init__(self, section: Section, source: Source) -> None:
        self._source = source
        self._base = _setting(section, "base", math.e, source)
        if self._base < 0 or self._base == 1:
            raise source.fault("base must be 0 or a logarithm's base", section.lines["base"])
        self._scales = {name: _setting(section, f"{name}scale", 1.0, source) for name in ("ac", "lm", "pr")}
        self._penalty = _setting(section, "wdpenalty", 0.0, source) * (
            math.log(self._base) if self._base else 1
        )

    def _logs(self, columns: Columns, name: str, lines: list[int]) -> Sequence[float | None]:
        values = self._source.numbers(columns.get(name), f"the score {name}=", lines)
        if self._base == math.e:
            return values
        if self._base:
            unit = math.log(self._base)
            return [value and value * unit for value in values]
        return [None if value is None else math.log(max(value, 1e-300)) for value in values]

    def weigh(self, arcs: list[Arc], columns: Columns, lines: list[int]) -> None:
        logs = (self._logs(columns, name, lines) for name in "alnr")
        posteriors = self._source.numbers(columns.get("p"), "the posterior p=", lines)
        ac_scale, lm_scale, pr_scale = self._scales.values()
        for arc, line, posterior, acoustic, lm, ngram, spelt in zip(
            arcs, lines, posteriors, *logs, strict=True
        ):
            if posterior is not None and posterior < 0:
                raise self._source.fault("the posterior p= is negative; it must not be a logarithm", line)
            arc.line, arc.posterior, arc.acoustic = line, posterior, acoustic
            arc.lm = ngram if lm is None else lm
            arc.weight = (
                (acoustic or 0.0) * ac_scale
                + (arc.lm or 0.0) * lm_scale
                + (spelt or 0.0) * pr_scale
                + (self._penalty if arc.word != "!NULL" else 0.0)
            )

    def flatten(self, arcs: list[Arc]) -> None:
        """Posteriors want the language model at weight 1, and the acoustic scores flattened to match."""
        if any(arc.lm is not None for arc in arcs):
            factor = 1 / max(1.0, self._scales["lm"])
        else:
            factor = ACOUSTIC_SCALE if self._base and self._scales["ac"] == 1 else 1.0
        for arc in arcs:
            arc.weight *= factor
