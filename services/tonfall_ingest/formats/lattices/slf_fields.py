"""The `name=value` fields of HTK SLF. Links are read as columns, since there can be a million."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from tonfall_ingest.formats.lines import unescape
from tonfall_ingest.lattice import Source

Fields = dict[str, str]
Columns = dict[str, Sequence[str | None]]

# A quote is special only where it opens and closes a whole value: 'em and DON'T are plain words.
_FIELD = re.compile(
    r"""([A-Za-z]\w*+) *=(?:"((?:\\.|[^"\\=])*)"(?!\S)|'((?:\\.|[^'\\=])*)'(?!\S)"""
    r"|((?:[^\s\\]+|\\.)*+\\?))|(\S+)"
)
_SHORT = {
    "NODES": "N", "LINKS": "L", "UTTERANCE": "U", "VERSION": "V", "time": "t", "WORD": "W",
    "START": "S", "END": "E", "acoustic": "a", "language": "l", "ngram": "n", "posterior": "p",
    "div": "d",
}  # fmt: skip
_BATCH = 250  # links; one that needs the slow way takes this many with it


@dataclass
class Section:
    """The lines of one lattice; a file can hold several."""

    header: Fields = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    """Where each header field stands."""
    nodes: list[tuple[int, Fields]] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    link_lines: list[int] = field(default_factory=list)


def read_sections(source: Source) -> list[Section]:
    sections = [section := Section()]
    for line, text in enumerate(source.text.split("\n"), 1):
        if text[:2] != "J=":
            text = text.strip()
            if not text or text[0] == "#" or text == ".":
                continue
        if text[:2] == "J=" or "J" in (fields := _fields(text, line, source)):
            section.links.append(text)
            section.link_lines.append(line)
        elif "I" in fields:
            section.nodes.append((line, fields))
        else:
            if section.links:
                sections.append(section := Section())
            section.header |= fields
            section.lines |= dict.fromkeys(fields, line)
    return sections


def link_batches(section: Section, source: Source) -> Iterator[tuple[list[int], Columns]]:
    """Some links at a time: their lines, and each field's values, with None where a link lacks it."""
    source.check_size(len(section.links))
    for first in range(0, len(section.links), _BATCH):
        texts, lines = section.links[first : first + _BATCH], section.link_lines[first : first + _BATCH]
        if (columns := _plain_columns(texts)) is None:
            links = [_fields(text, line, source) for text, line in zip(texts, lines, strict=True)]
            columns = {name: [link.get(name) for link in links] for name in "SEWalnrpd"}
        yield lines, {name: values for name, values in columns.items() if _has_value(values)}


def _has_value(values: Sequence[str | None]) -> bool:
    return any(value is not None for value in values)


def _plain_columns(texts: list[str]) -> Columns | None:
    """The quick way, for lines with the same fields in the same order, and with nothing quoted or escaped."""
    text = " ".join(texts)
    cells, names = text.split(), [cell.partition("=")[0] for cell in texts[0].split()]
    if len(cells) != len(names) * len(texts) or any(mark in text for mark in ("\\", '="', "='")):
        return None
    columns: Columns = {}
    for place, name in enumerate(names):
        before, *values = (" " + " ".join(cells[place :: len(names)])).split(f" {name}=")
        if before or len(values) != len(texts) or not name.isalpha():
            return None
        columns[_SHORT.get(name, name)] = values
    return columns


def _fields(text: str, line: int, source: Source) -> Fields:
    fields = {}
    for name, double, single, plain, stray in _FIELD.findall(text):
        if not stray:
            fields[_SHORT.get(name, name)] = unescape(plain or double or single)
        elif stray.startswith("#"):
            break
        elif re.match(r"[A-Za-z]+~", stray):
            raise source.fault("the lattice has binary values; have HTK write it as text", line)
        else:
            raise source.fault(f"{stray[:20]!r} is not a name=value field, as HTK SLF needs", line)
    return fields
