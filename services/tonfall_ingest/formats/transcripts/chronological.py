"""Praat's chronological TextGrids: the tiers are named first, then their labels come in order of time."""

import re

from tonfall._formats.textgrid import Annotation, Tier
from tonfall_ingest.formats.lines import NUMBER
from tonfall_ingest.formats.transcripts.textgrid import tier_lattices
from tonfall_ingest.lattice import Lattice, Source

_GAP = r"(?:\s|![^\n]*+)*+"
_STRING = r'"((?:[^"]|"")*+)"'
_HEADER = re.compile(rf'\s*"Praat chronological TextGrid text file"(?:{_GAP}{NUMBER}){{3}}{_GAP}')
_TIER = re.compile(rf'"(Interval|Text)Tier"{_GAP}{_STRING}(?:{_GAP}{NUMBER}){{2}}{_GAP}')
_MARK = re.compile(rf"(\d++){_GAP}({NUMBER}){_GAP}({NUMBER})?{_GAP}{_STRING}{_GAP}")


def recognises(text: str) -> bool:
    return bool(_HEADER.match(text))


def read(source: Source) -> list[Lattice]:
    text = source.text
    position = header.end() if (header := _HEADER.match(text)) else 0
    tiers = []
    while found := _TIER.match(text, position):
        tiers.append(Tier(found[2].replace('""', '"').strip(), [], found[1] == "Interval"))
        position = found.end()
    line = text.count("\n", 0, position) + 1
    while position < len(text):
        found = _MARK.match(text, position)
        if not found or not 1 <= source.integer(found[1], "the tier", line) <= len(tiers):
            raise source.fault(
                "expected a tier's number, times and a label; is the TextGrid cut short?", line
            )
        start, end = (source.number(time, "a time", line) for time in (found[2], found[3] or found[2]))
        if label := found[4].replace('""', '"').strip():
            tiers[int(found[1]) - 1].annotations.append(Annotation(start, end, label, line))
        position, line = found.end(), line + found[0].count("\n")
    return tier_lattices(tiers, source)
