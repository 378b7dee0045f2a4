"""SRILM's N-best lists: `acoustic lm count words` on each line, or Decipher's NBestList1.0 and 2.0."""

import math
import re

from tonfall_ingest.formats.lines import NUMBER, first_lines, rows
from tonfall_ingest.graph.nbest import merge
from tonfall_ingest.graph.transcript import Entry, path_lattice
from tonfall_ingest.lattice import Lattice, Source

_HEADER = re.compile(r"\s*NBestList([12])\.0\s")
_ROW = re.compile(rf"(?=-|\S+\s+-){NUMBER}\s+{NUMBER}\s+\d+(\s.*)?")
_TIMED_WORD = re.compile(r"(\S+) \( st: (\S+) et: (\S+) g: \S+ a: \S+ \)(?: |$)")
_LM_WEIGHT = 8.0  # SRILM's default, both for the language model and for flattening posteriors
_BYTELOG = 1024 * math.log(1.0001)  # Decipher's unit, in natural logarithms


def recognises(text: str) -> bool:
    lines = first_lines(text)
    return bool(_HEADER.match(text)) or 2 * sum(bool(_ROW.fullmatch(line)) for line in lines) > len(lines)


def read(source: Source) -> list[Lattice]:
    header = _HEADER.match(source.text)
    hypotheses = []
    for line, columns in list(rows(source.text))[bool(header) :]:
        if header:
            score = source.number(columns[0].strip("()"), "the score", line) * _BYTELOG / _LM_WEIGHT
            words = columns[1:]
        elif len(columns) < 3:
            raise source.fault("a hypothesis needs two scores and its number of words", line)
        else:
            acoustic, lm = (source.number(value, "a score", line) for value in columns[:2])
            score, words = (acoustic / _LM_WEIGHT + lm) * math.log(10), columns[3:]
        timed = header and header[1] == "2"
        entries = _timed(words, line, source) if timed else [Entry(word, line=line) for word in words]
        hypotheses.append((score, path_lattice(entries, source, recognised=True)))
    if not hypotheses:
        raise source.fault("the N-best list has no hypotheses")
    return [merge([hypotheses])]


def _timed(columns: list[str], line: int, source: Source) -> list[Entry]:
    text, position = " ".join(columns), 0
    entries: list[Entry] = []
    while position < len(text):
        if not (found := _TIMED_WORD.match(text, position)):
            raise source.fault("each word needs `( st: et: g: a: )` after it; is the line cut short?", line)
        position = found.end()
        start, end = source.number(found[2], "st:", line), source.number(found[3], "et:", line)
        # A word's phones and states follow it, and lie within its times.
        if not entries or end > (entries[-1].end or 0.0):
            entries.append(Entry(found[1], start, end, line=line))
    return entries
