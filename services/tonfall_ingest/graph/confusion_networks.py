"""Graphs from confusion networks: a row of bins, each with rival words and their posteriors."""

from dataclasses import dataclass

from tonfall_ingest.lattice import Arc, Lattice, Source
from tonfall_ingest.text.tokens import label_arc


@dataclass
class Alternative:
    label: str
    posterior: float
    line: int
    span: tuple[float, float] | None = None
    acoustic: float | None = None
    lm: float | None = None


def read_alternatives(columns: list[str], line: int, source: Source) -> list[Alternative]:
    """From words that alternate with their posteriors."""
    if not columns or len(columns) % 2:
        raise source.fault("a bin needs pairs of a word and its posterior; is the line cut short?", line)
    choices = [
        Alternative(label, source.number(value, "a posterior", line), line)
        for label, value in zip(columns[::2], columns[1::2], strict=True)
    ]
    if any(choice.posterior < 0 for choice in choices):
        raise source.fault("a posterior is negative; it must not be a logarithm", line)
    return choices


def bin_lattice(bins: list[list[Alternative]], source: Source, name: str | None = None) -> Lattice:
    """A bin lasts as long as its likeliest word with times; a bin with no such word takes no time."""
    spans = [
        next((choice.span for choice in sorted(rivals, key=lambda c: -c.posterior) if choice.span), None)
        for rivals in bins
    ]
    times: list[float | None] = [next((max(0.0, span[0]) for span in spans if span), None)]
    lattice = Lattice(times, [], name=name)
    repaired = []
    for rivals, span in zip(bins or [[Alternative("<sil>", 1.0, 0)]], spans or [None], strict=True):
        reached = times[-1] or 0.0
        if span and span[0] > reached:
            lattice.arcs.append(
                Arc(len(times) - 1, len(times), "<sil>", False, reached, span[0], posterior=1)
            )
            times.append(span[0])
        times.append(max(reached, *span) if span else times[-1])
        for choice in rivals:
            arc = label_arc(len(times) - 2, len(times) - 1, choice.label, times)
            arc.posterior, arc.line = choice.posterior, choice.line
            arc.acoustic, arc.lm = choice.acoustic, choice.lm
            if choice.span:
                arc.start, arc.end = max(0.0, choice.span[0]), max(0.0, *choice.span)
                repaired += [choice.line] if (arc.start, arc.end) != choice.span else []
            lattice.arcs.append(arc)
    if repaired:
        lattice.warnings.append(source.times_repaired(repaired))
    return lattice


def read_span(start: str, duration: str, line: int, source: Source) -> tuple[float, float]:
    first = source.number(start, "the start", line)
    return round(first, 6), round(first + source.number(duration, "the duration", line), 6)
