"""HTK Standard Lattice Format, with words on links or on nodes.

A word on a node ends there in HTK's convention, and starts there in that of PocketSphinx and Sphinx-4.
"""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from tonfall._turn import Notice
from tonfall_ingest.lattice import ACOUSTIC_SCALE, Arc, Lattice, Source
from tonfall_ingest.tokens import read_label

Fields = dict[str, str]

# A quote is special only where it opens and closes a whole value: 'em and DON'T are plain words.
_FIELD = re.compile(
    r"""([A-Za-z]\w*) *=(?:"((?:\\.|[^"\\=])*)"(?!\S)|'((?:\\.|[^'\\=])*)'(?!\S)"""
    r"|((?:[^\s\\]+|\\.)*+\\?))|(\S+)"
)
_ESCAPE = re.compile(r"((?:\\[0-3][0-7]{2})+)|\\(.)")
_SHORT = {
    "NODES": "N", "LINKS": "L", "UTTERANCE": "U", "VERSION": "V", "time": "t", "WORD": "W",
    "START": "S", "END": "E", "acoustic": "a", "language": "l", "ngram": "n", "posterior": "p",
    "div": "d",
}  # fmt: skip
# PocketSphinx chooses its own best path at this acoustic scale (bestpathlw 9.5), but writes flatter
# posteriors (ascale 20), whose best path has a third more word errors.
_POCKETSPHINX_SEARCH_SCALE = 1 / 9.5


@dataclass
class _Section:
    """The lines of one lattice; a file can hold several."""

    header: Fields = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    """Where each header field stands."""
    nodes: list[tuple[int, Fields]] = field(default_factory=list)
    links: list[tuple[int, Fields]] = field(default_factory=list)


def recognises(text: str) -> bool:
    return bool(re.search(r"^\s*(VERSION=|UTTERANCE=|(N|NODES)=\s*\d|[IJ]=\s*\d)", text[:100_000], re.M))


def read(source: Source) -> list[Lattice]:
    return [_lattice(section, source) for section in _sections(source)]


def _sections(source: Source) -> list[_Section]:
    sections = [_Section()]
    for line, text in enumerate(source.text.split("\n"), 1):
        text = text.strip()
        if not text or text[0] == "#" or text == ".":
            continue
        fields, section = _fields(text, line, source), sections[-1]
        if "J" in fields:
            section.links.append((line, fields))
        elif "I" in fields:
            section.nodes.append((line, fields))
        else:
            if section.links:
                sections.append(section := _Section())
            section.header |= fields
            section.lines |= dict.fromkeys(fields, line)
    return sections


def _fields(text: str, line: int, source: Source) -> Fields:
    fields = {}
    for name, double, single, plain, stray in _FIELD.findall(text):
        if stray.startswith("#"):
            break
        if stray:
            raise source.fault(f"{stray[:20]!r} is not a name=value field, as HTK SLF needs", line)
        value = plain or double or single
        fields[_SHORT.get(name, name)] = _ESCAPE.sub(_unescape, value) if "\\" in value else value
    return fields


def _unescape(found: re.Match[str]) -> str:
    if found[2]:
        return found[2]
    data = bytes(int(digits, 8) for digits in found[1].split("\\")[1:])
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _setting(section: _Section, name: str, default: float, source: Source) -> float:
    if name not in section.header:
        return default
    # RASR can write the next field with no space before it.
    value = re.sub(r"[a-z]+=.*", "", section.header[name])
    return source.number(value, name, section.lines[name])


def _lattice(section: _Section, source: Source) -> Lattice:
    _check_counts(section, source)
    places: dict[str, int] = {}
    times: list[float | None] = []
    scale = _setting(section, "tscale", 1.0, source)
    for line, node in section.nodes:
        if "L" in node:
            raise source.fault("sub-lattices are not supported; expand them first", line)
        if places.setdefault(_number_key(node["I"]), len(times)) != len(times):
            raise source.fault(f"node {node['I']} is defined twice", line)
        time = round(source.number(node["t"], "the time", line) * scale, 6) if "t" in node else None
        if time is not None and time < 0:
            raise source.fault(f"node {node['I']} has a negative time", line)
        times.append(time)

    def place(name: str, fields: Fields, line: int) -> int:
        if name not in fields:
            raise source.fault(f"the link has no {name}= field", line)
        if (key := _number_key(fields[name])) not in places:
            raise source.fault(f"{name}={fields[name][:20]} names a node that is not defined", line)
        return places[key]

    words = [node.get("W", "") for _, node in section.nodes]
    at_start = _words_start_at_nodes(section, source)
    scores = _Scores(section, source)
    arcs = []
    for line, link in section.links:
        first, last = place("S", link, line), place("E", link, line)
        arc = _arc(first, last, link.get("W") or words[first if at_start else last], times)
        arc.line = line
        if "d" in link and arc.spoken and arc.start is not None:
            arc.fields = {**(arc.fields or {}), "phones": _phones(link["d"], arc.start, scale, line, source)}
        scores.weigh(arc, link, line)
        arcs.append(arc)
    start, end = (
        place(name, section.header, section.lines[name]) if name in section.header else None
        for name in ("start", "end")
    )
    lattice = Lattice(times, arcs, start, end, name=section.header.get("U"))
    if _is_pocketsphinx(source):
        lattice.sharpening = _POCKETSPHINX_SEARCH_SCALE - ACOUSTIC_SCALE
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
    branches = len({arc.source for arc in lattice.arcs}) < len(lattice.arcs)
    scored = any(arc.weight or arc.posterior is not None for arc in lattice.arcs)
    if branches and not scored and all(time is None for time in lattice.times):
        raise source.fault(
            "it branches but has neither times nor scores, so it is a grammar network; "
            "send the lattice that the recogniser wrote"
        )


def _is_pocketsphinx(source: Source) -> bool:
    return bool(re.search(r"^\s*#.*PocketSphinx", source.text[:1000], re.M))


def _number_key(value: str) -> str:
    return value.lstrip("0")


def _check_counts(section: _Section, source: Source) -> None:
    for name, what, found in (("N", "nodes", section.nodes), ("L", "links", section.links)):
        promised = _setting(section, name, len(found), source)
        if promised != len(found):
            reason = (
                f"the header promises {promised:.0f} {what} and the file has {len(found)}; is it cut short?"
            )
            raise source.fault(reason, section.lines[name])
    if not section.links:
        raise source.fault("the lattice has no links (lines that start with J=)")


def _words_start_at_nodes(section: _Section, source: Source) -> bool:
    if source.options.node_times:
        return source.options.node_times == "start"
    header = section.header
    sphinx4 = header.get("U") == "test" and header.get("base") == "1.0001"
    return sphinx4 or _is_pocketsphinx(source) or header.get("dir") == "b"


def _arc(first: int, last: int, label: str, times: list[float | None]) -> Arc:
    token = read_label(label, recognised=True)
    fields = {"mark": token.mark} if token.spoken and token.mark else {}
    return Arc(first, last, token.word or "!NULL", token.spoken, times[first], times[last], fields=fields)


def _add_outer_words(lattice: Lattice, words: list[str], *, at_start: bool) -> None:
    """No link carries the word of a last node (of a first one, in HTK's convention). Give it one."""
    inner = {arc.source if at_start else arc.target for arc in lattice.arcs}
    for node, word in enumerate(words):
        if node in inner or not read_label(word, recognised=True).spoken:
            continue
        added = len(lattice.times)
        lattice.times.append(lattice.times[node] if at_start or lattice.times[node] is None else 0.0)
        arc = _arc(*((node, added) if at_start else (added, node)), word, lattice.times)
        arc.posterior = 1.0
        lattice.arcs.append(arc)
        if at_start and lattice.end == node:
            lattice.end = added
            message = f"the lattice gives no end time for its last word, {arc.word!r}"
            lattice.warnings.append(Notice(code="times_repaired", message=message))
        if not at_start and lattice.start == node:
            lattice.start = added


class _Scores:
    """Turns a link's scores into one weight, as the header directs."""

    def __init__(self, section: _Section, source: Source) -> None:
        self._source = source
        self._base = _setting(section, "base", math.e, source)
        if self._base < 0 or self._base == 1:
            raise source.fault("base must be 0 or a logarithm's base", section.lines["base"])
        self._scales = {name: _setting(section, f"{name}scale", 1.0, source) for name in ("ac", "lm", "pr")}
        self._penalty = _setting(section, "wdpenalty", 0.0, source) * (
            math.log(self._base) if self._base else 1
        )
        # Posteriors want the language model at weight 1, and the acoustic scores flattened to match.
        if any("l" in link or "n" in link for _, link in section.links):
            self._flatten = 1 / max(1.0, self._scales["lm"])
        else:
            self._flatten = ACOUSTIC_SCALE if self._base and self._scales["ac"] == 1 else 1.0

    def _log(self, link: Fields, name: str, line: int) -> float | None:
        if name not in link:
            return None
        value = self._source.number(link[name], f"the score {name}=", line)
        return value * math.log(self._base) if self._base else math.log(max(value, 1e-300))

    def weigh(self, arc: Arc, link: Fields, line: int) -> None:
        acoustic, lm = self._log(link, "a", line), self._log(link, "l" if "l" in link else "n", line)
        arc.fields = {**(arc.fields or {}), "acoustic": acoustic, "lm": lm}
        arc.weight = self._flatten * (
            (acoustic or 0.0) * self._scales["ac"]
            + (lm or 0.0) * self._scales["lm"]
            + (self._log(link, "r", line) or 0.0) * self._scales["pr"]
            + (self._penalty if arc.word != "!NULL" else 0.0)
        )
        if "p" in link:
            arc.posterior = self._source.number(link["p"], "the posterior p=", line)
            if arc.posterior < 0:
                raise self._source.fault("the posterior p= is negative; it must not be a logarithm", line)
