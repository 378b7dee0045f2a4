"""Kaldi's confusion networks as text: a key, then `[ id posterior ... ]` for each bin, on one line."""

import re

from tonfall_ingest.formats.lines import NUMBER, first_lines, rows
from tonfall_ingest.formats.symbols import look_up
from tonfall_ingest.graph.confusion_networks import bin_lattice, read_alternatives
from tonfall_ingest.lattice import Lattice, Source

_FIRST_BIN = re.compile(rf"\S+\s+\[(\s+\S+\s+{NUMBER})+\s+\]")


def recognises(text: str) -> bool:
    return any(_FIRST_BIN.match(line) for line in first_lines(text)[:3])


def read(source: Source) -> list[Lattice]:
    utterances = []
    for line, (key, *columns) in rows(source.text):
        *groups, rest = f" {' '.join(columns)} ".split(" ] ")
        if rest.strip() or any(group.split()[:1] != ["["] for group in groups):
            raise source.fault("each bin must stand in [ brackets ]; is the line cut short?", line)
        utterances.append((key, [read_alternatives(group.split()[1:], line, source) for group in groups]))
    choices = [choice for _, bins in utterances for rivals in bins for choice in rivals]
    if all(choice.label.isdecimal() for choice in choices):
        for choice in choices:
            choice.label = look_up(choice.label, choice.line, source)
    return [bin_lattice(bins, source, key) for key, bins in utterances]
