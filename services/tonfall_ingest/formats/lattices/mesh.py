"""SRILM's word meshes: an `align` line for each bin, and perhaps an `info` line with each word's times."""

import math
import re
from dataclasses import dataclass, field
from unicodedata import normalize

from tonfall_ingest.formats.lines import rows
from tonfall_ingest.graph.confusion_networks import Alternative, bin_lattice, read_alternatives, read_span
from tonfall_ingest.lattice import Lattice, Source


@dataclass
class _Mesh:
    name: str | None = None
    promised: tuple[int, int] | None = None
    """The number of bins, and the line that says so."""
    bins: dict[int, list[Alternative]] = field(default_factory=dict)


def recognises(text: str) -> bool:
    return bool(
        re.search(r"^[ \t]*(numaligns[ \t]+\d+[ \t]*$|align[ \t]+0[ \t]+\S+[ \t]+\d)", text[:100_000], re.M)
    )


def read(source: Source) -> list[Lattice]:
    meshes = [_Mesh()]
    # Other lines are skipped: references, hypothesis numbers, and the best path that the tools print.
    for line, (keyword, *columns) in rows(source.text):
        if keyword in ("name", "numaligns") and len(columns) == 1:
            if meshes[-1].bins or meshes[-1].promised:
                meshes.append(_Mesh())
            if keyword == "name":
                meshes[-1].name = columns[0]
            else:
                meshes[-1].promised = source.integer(columns[0], "numaligns", line), line
        elif keyword in ("align", "info") and columns and columns[0].isdecimal():
            rivals = meshes[-1].bins.setdefault(source.integer(columns[0], "the bin", line), [])
            if keyword == "align":
                rivals += read_alternatives(columns[1:], line, source)
            else:
                _add_info(rivals, columns[1:], line, source)
    for mesh in meshes:
        if mesh.promised and mesh.promised[0] != len(mesh.bins):
            reason = (
                f"numaligns promises {mesh.promised[0]} bins and there are {len(mesh.bins)}; is it cut short?"
            )
            raise source.fault(reason, mesh.promised[1])
    return [bin_lattice([mesh.bins[n] for n in sorted(mesh.bins)], source, mesh.name) for mesh in meshes]


def _add_info(rivals: list[Alternative], columns: list[str], line: int, source: Source) -> None:
    word = normalize("NFC", "".join(columns[:1]))
    choice = next((choice for choice in rivals if normalize("NFC", choice.label) == word), None)
    if choice is None or len(columns) < 5:
        raise source.fault("an `info` line needs a word of its bin, start, duration and two scores", line)
    choice.span = read_span(columns[1], columns[2], line, source)
    choice.acoustic, choice.lm = (source.number(s, "a score", line) * math.log(10) for s in columns[3:5])
