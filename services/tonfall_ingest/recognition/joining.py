"""Joining the lattices of stretches that follow each other. Each has its nodes in order."""

from tonfall_ingest.lattice import Arc, Lattice


def append(whole: Lattice, part: Lattice, start: float = 0.0) -> None:
    """The times of `part` count from `start`. It is used up."""
    times = [round(start + (time or 0.0), 2) for time in part.times]
    if times[0] != whole.times[-1]:
        pause(whole, times[0])
    shift = len(whole.times) - 1
    whole.times += times[1:]
    for arc in part.arcs:
        arc.start, arc.end = times[arc.source], times[arc.target]
        arc.source, arc.target = arc.source + shift, arc.target + shift
    whole.arcs += part.arcs


def pause(whole: Lattice, until: float) -> None:
    last = len(whole.times) - 1
    whole.arcs.append(Arc(last, last + 1, "<sil>", spoken=False, start=whole.times[last], end=until))
    whole.times.append(until)
