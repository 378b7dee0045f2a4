"""One module for each format, each with `recognises(text)` and `read(source)`."""

import itertools
from dataclasses import replace
from pathlib import PurePath

from tonfall_ingest.formats import json, limits, plain
from tonfall_ingest.formats.lattices import consensus, kaldi, mesh, nbest, sausage, slf, sphinx3
from tonfall_ingest.formats.transcripts import (
    chronological,
    ctm,
    eaf,
    mlf,
    partitur,
    stm,
    subtitles,
    table,
    textgrid,
)
from tonfall_ingest.lattice import Lattice, Source

# Formats that name themselves come before those that are told by the shape of their rows.
_FORMATS = (
    json,
    textgrid,
    chronological,
    eaf,
    table,
    slf,
    sphinx3,
    partitur,
    subtitles,
    mesh,
    sausage,
    nbest,
    kaldi,
    stm,
    ctm,
    mlf,
    consensus,
)
_BY_SUFFIX = {
    ".slf": slf, ".lat": slf, ".htk": slf, ".ctm": ctm, ".textgrid": textgrid, ".json": json,
    ".par": partitur, ".srt": subtitles, ".vtt": subtitles, ".eaf": eaf, ".stm": stm, ".jsonl": json,
}  # fmt: skip


def read(source: Source) -> list[Lattice]:
    """The file's utterances, in order. Content tells the format."""
    reader = mlf if mlf.has_header(source.text) else None
    reader = reader or next((reader for reader in _FORMATS if reader.recognises(source.text)), None)
    # A damaged lattice must not pass for a transcript: its own reader says what is wrong with it.
    reader = reader or _BY_SUFFIX.get(PurePath(source.name.lower().removesuffix(".gz")).suffix)
    if reader is None and not plain.recognises(source.text):
        raise source.fault(
            "the format is not known; send plain text, or a file as the recogniser wrote it: a lattice "
            "(HTK, Sphinx, Kaldi, SRILM), CTM, STM, MLF, TextGrid, EAF, Partitur, subtitles, TSV or JSON"
        )
    reader = reader or plain
    limits.check_text(source, reader.__name__.rpartition(".")[2])
    lattices: list[Lattice] = reader.read(replace(source, utterances=itertools.count(1)))
    return lattices
