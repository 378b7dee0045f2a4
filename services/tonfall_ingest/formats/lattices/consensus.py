"""Confusion networks with a bin on each line: start, duration, then words and their posteriors."""

import re

from tonfall_ingest.formats.lines import NUMBER, mostly, opening, rows
from tonfall_ingest.graph.confusion_networks import bin_lattice, read_choices, read_span
from tonfall_ingest.lattice import Lattice, Source

_BIN = re.compile(rf"(\d*[.,]\d+\s+){{2}}\S+\s+{NUMBER}(\s+\S+\s+{NUMBER})*+")


def recognises(text: str) -> bool:
    return mostly(_BIN, opening(text))


def read(source: Source) -> list[Lattice]:
    bins = []
    for line, columns in rows(source.text):
        if not columns[0].startswith(("#", ";;")):
            bins.append(read_choices(columns[2:], line, source))
            span = read_span(columns[0], columns[1], line, source)
            for choice in bins[-1]:
                choice.span = span
    return [bin_lattice(bins, source)]
