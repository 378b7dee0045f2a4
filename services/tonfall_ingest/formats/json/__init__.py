"""One module for each recogniser's JSON.

Each has `recognises(document)`, `read(documents, source)` for those that it recognises, and `WORD_TIMES`,
which says how to ask that recogniser for the words' times.
"""

import statistics
from dataclasses import replace

from tonfall_ingest.formats.json import turn
from tonfall_ingest.formats.json.cloud import (
    assemblyai,
    aws,
    azure,
    deepgram,
    elevenlabs,
    gladia,
    google,
    rev,
    speechmatics,
    watson,
)
from tonfall_ingest.formats.json.local import nemo, parakeet_mlx, sherpa, vosk, whisper, whisper_cpp
from tonfall_ingest.formats.json_values import JsonValue, is_json, read_documents
from tonfall_ingest.lattice import Lattice, Source

recognises = is_json
# The shapes with the least to tell them by come last.
_SHAPES = (
    whisper_cpp, nemo, sherpa, parakeet_mlx, rev, gladia, elevenlabs, aws, deepgram, speechmatics, watson,
    google, azure, assemblyai, vosk, whisper,
)  # fmt: skip
_LONGEST_WORD = 40  # seconds; Whisper can give one word a whole window of 30


def read(source: Source) -> list[Lattice]:
    documents = read_documents(source)
    if not documents:
        raise source.fault("the JSON list is empty")
    if any(map(turn.recognises, documents)):
        return turn.read(documents, source)
    shape = next((shape for shape in _SHAPES if any(map(shape.recognises, documents))), None)
    if shape is None:
        raise documents[0].unknown()
    known = []
    for document in documents:
        if shape.recognises(document) or (shape is vosk and vosk.belongs(document)):
            known.append(document)
        elif _may_hold_words(document):
            raise document.unknown("is not shaped like the rest of the file")
    lattices: list[Lattice] = shape.read(known, replace(source, word_times=shape.WORD_TIMES))
    _check_unit(lattices, known[0])
    return lattices


def _may_hold_words(document: JsonValue) -> bool:
    """A stream's other messages, such as its greeting, have no words of their own and are skipped."""
    if not isinstance(document.raw, dict) or any(shape.recognises(document) for shape in _SHAPES):
        return True
    return not document.has("type", "event", "message", "message_type") and bool(document.lists())


def _check_unit(lattices: list[Lattice], document: JsonValue) -> None:
    """Some recognisers have another's field names, and count in milliseconds."""
    lengths = [
        arc.end - arc.start
        for lattice in lattices
        for arc in lattice.arcs
        if arc.spoken and arc.start is not None and arc.end is not None and arc.end > arc.start
    ]
    if lengths and (usual := statistics.median(lengths)) > _LONGEST_WORD:
        raise document.unknown(f"has words that last {usual:.0f} s, so its times cannot be in seconds")
