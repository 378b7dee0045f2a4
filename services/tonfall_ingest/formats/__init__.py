"""One module for each format, each with `recognises(text)` and `read(source)`."""

from collections.abc import Callable
from pathlib import PurePath

from tonfall_ingest.formats import ctm, plain, slf, textgrid, turn_json
from tonfall_ingest.lattice import Lattice, Source

Reader = Callable[[Source], list[Lattice]]
_BY_SUFFIX: dict[str, Reader] = {
    ".slf": slf.read,
    ".lat": slf.read,
    ".htk": slf.read,
    ".ctm": ctm.read,
    ".textgrid": textgrid.read,
}


def read(source: Source) -> list[Lattice]:
    """The file's utterances, in order. Content tells the format."""
    for recognises, reader in (
        (turn_json.recognises, turn_json.read),
        (textgrid.recognises, textgrid.read),
        (slf.recognises, slf.read),
        (ctm.recognises, ctm.read),
    ):
        if recognises(source.text):
            return reader(source)
    # A damaged lattice must not pass for a transcript: its own reader says what is wrong with it.
    if suffixed := _BY_SUFFIX.get(PurePath(source.name.lower().removesuffix(".gz")).suffix):
        return suffixed(source)
    if plain.recognises(source.text):
        return plain.read(source)
    raise source.fault("the format is not known; use HTK SLF, CTM, TextGrid, plain text or Tonfall's JSON")
