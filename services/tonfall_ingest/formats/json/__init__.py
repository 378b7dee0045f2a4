"""One module for each recogniser's JSON, each with `recognises(document)` and `read(documents, source)`."""

from tonfall_ingest.formats.json import (
    assemblyai,
    aws,
    azure,
    deepgram,
    google,
    turn,
    vosk,
    whisper,
    whisper_cpp,
)
from tonfall_ingest.formats.json_values import is_json, read_documents
from tonfall_ingest.lattice import Lattice, Source

recognises = is_json
# The shapes with the least to tell them by come last.
_SHAPES = (turn, whisper_cpp, aws, deepgram, google, azure, assemblyai, vosk, whisper)


def read(source: Source) -> list[Lattice]:
    documents = read_documents(source)
    if not documents:
        raise source.fault("the JSON list is empty")
    for shape in _SHAPES:
        if any(shape.recognises(document) for document in documents):
            lattices: list[Lattice] = shape.read(documents, source)
            return lattices
    reason = (
        "this JSON is not a Tonfall Turn, nor a finished transcript from Whisper, Vosk, AWS, Google, "
        "Azure, Deepgram or AssemblyAI; send the recogniser's result unchanged"
    )
    raise source.fault(reason, documents[0].line)
