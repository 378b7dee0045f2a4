"""Tables whose header names `start`, `end` and `text`: Whisper's TSV, and whisper.cpp's CSV."""

import csv
import io
import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace

from tonfall_ingest.graph.marked_up import labelled_lattices
from tonfall_ingest.graph.transcript import spread_times
from tonfall_ingest.lattice import Lattice, Source

_WORD_TIMES = "ask Whisper for `word_timestamps`, and send its JSON"
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,2}):(\d{1,2}(?:[.,]\d+)?)")
_SHORTEST_WORD = 20  # milliseconds; where words are shorter, whole numbers count seconds


@dataclass(frozen=True)
class _Header:
    line: int
    separator: str
    names: list[str]
    quoted: bool


def _header(text: str) -> _Header | None:
    """A spreadsheet may have a title above it."""
    for line, content in enumerate(text[:5000].split("\n")[:10], 1):
        for separator in "\t,;":
            names = [name.strip().strip('"').lower() for name in content.split(separator)]
            if {"start", "end"} <= {*names} and {"text", "word"} & {*names}:
                return _Header(line, separator, names, '"' in content)
    return None


def recognises(text: str) -> bool:
    return _header(text) is not None


def read(source: Source) -> list[Lattice]:
    if (header := _header(source.text)) is None:
        raise source.fault("the table needs a header that names the columns start, end and text")
    records = [(line, row) for line, row in _rows(header, source) if row.get("text", row.get("word"))]
    if not records:
        raise source.fault("the table has no words")
    texts = [row.get("text") or row["word"] for _, row in records]
    spans = [(_time(row, "start", line, source), _time(row, "end", line, source)) for line, row in records]
    for (line, _), (start, end) in zip(records, spans, strict=True):
        if end < start:
            raise source.fault(f"the row starts at {start:g} and ends before, at {end:g}", line)
    whole = all(row[name].isdecimal() for _, row in records for name in ("start", "end"))
    lengths = [(end - start) / len(text.split()) for text, (start, end) in zip(texts, spans, strict=True)]
    usual = statistics.median(lengths)
    unit = 0.001 if usual >= (_SHORTEST_WORD if whole else 2 * _SHORTEST_WORD) else 1.0
    entries = []
    for (line, row), text, (start, end) in zip(records, texts, spans, strict=True):
        entries += spread_times(
            text, start * unit, end * unit, row.get("speaker", "").strip("?") or None, line
        )
    return labelled_lattices(entries, replace(source, word_times=_WORD_TIMES))


def _rows(header: _Header, source: Source) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line and its values by column. Where the text is last, it may hold the separator."""
    width = len(header.names)
    for line, values in _values(header, source):
        while len(values) > width and not values[-1].strip():
            values.pop()
        if len(values) > width and header.names[-1] == "text":
            values[width - 1 :] = [header.separator.join(values[width - 1 :])]
        if len(values) > width:
            raise source.fault(f"the row has {len(values)} columns, and the header {width}", line)
        values = [value.strip() for value in values]
        if any(values) and not values[0].startswith("#") and [v.lower() for v in values] != header.names:
            if len(values) < width - 1:
                raise source.fault(f"the row has {len(values)} of the header's {width} columns", line)
            yield line, dict(zip(header.names, [*values, ""], strict=False))


def _values(header: _Header, source: Source) -> Iterator[tuple[int, list[str]]]:
    """Whisper quotes nothing in a TSV, so there a quotation mark is text, unless some are doubled."""
    body = "\n".join(line.rstrip(" ") for line in source.text.split("\n")[header.line :])
    raw = header.separator == "\t" and not header.quoted and '""' not in body
    reader = csv.reader(
        io.StringIO(body if raw else re.sub(r'\\"(?!$)', '""', body, flags=re.M)),  # older whisper.cpp
        delimiter=header.separator,
        quoting=csv.QUOTE_NONE if raw else csv.QUOTE_MINIMAL,
        skipinitialspace=True,
        strict=True,
    )
    try:
        for values in reader:
            yield header.line + reader.line_num, values
    except csv.Error as error:
        reason = f"the table cannot be read ({error}); is a quotation mark missing?"
        raise source.fault(reason, header.line + reader.line_num) from None


def _time(row: dict[str, str], name: str, line: int, source: Source) -> float:
    if found := _CLOCK.fullmatch(row[name]):
        return 3600 * int(found[1] or 0) + 60 * int(found[2]) + float(found[3].replace(",", "."))
    return source.number(row[name], f"the {name}", line)
