"""The `offset` option: times that count from an earlier start than the sound's."""

from tonfall.turn import TonfallError
from tonfall_ingest.lattice import Lattice

_TOLERANCE = 0.25  # seconds that a word may end before the sound begins


def take_offset(lattice: Lattice, offset: float, name: str) -> None:
    """Changes the lattice in place. Silence before the new start shrinks to nothing."""

    def moved(time: float | None) -> float | None:
        return None if time is None else max(0.0, round(time - offset, 6))

    for arc in lattice.arcs:
        if arc.spoken and arc.end is not None and arc.end < offset - _TOLERANCE:
            raise TonfallError(
                "bad_option",
                f"offset: {offset:g} s is too much for {name}, where {arc.word!r} ends at {arc.end:.2f} s; "
                "give the time in that file at which the sound begins, and leave out earlier words",
            )
        arc.start, arc.end = moved(arc.start), moved(arc.end)
        if arc.fields and (phones := arc.fields.get("phones")):
            phones = [
                phone | {"start": moved(phone["start"]), "end": moved(phone["end"])} for phone in phones
            ]
            arc.fields = arc.fields | {"phones": phones}
    lattice.times = [moved(time) for time in lattice.times]
