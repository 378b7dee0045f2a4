"""Confusion networks with a bin on each line: start, duration, then words and their posteriors."""

import re

from tonfall_ingest.formats.lines import NUMBER, first_lines, mostly, rows
from tonfall_ingest.graph.confusion_networks import bin_lattice, read_alternatives, read_span
from tonfall_ingest.lattice import Lattice, Source

_BIN = re.compile(rf"(\d*[.,]\d+\s+){{2}}\S+\s+{NUMBER}(\s+\S+\s+{NUMBER})*+")


def recognises(text: str) -> bool:
    return mostly(_BIN, first_lines(text))


def read(source: Source) -> list[Lattice]:
    bins = []
    for line, columns in rows(source.text):
        if not columns[0].startswith(("#", ";;")):
            bins.append(read_alternatives(columns[2:], line, source))
            span = read_span(columns[0], columns[1], line, source)
            for choice in bins[-1]:
                choice.span = span
    return [bin_lattice(bins, source)]
