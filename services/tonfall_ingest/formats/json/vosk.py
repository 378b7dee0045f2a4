"""Vosk: one object for each utterance of a stream, with its words or with scored alternatives."""

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.graph.nbest import merge
from tonfall_ingest.graph.transcript import Entry, path_lattice, spread_times
from tonfall_ingest.lattice import Lattice, Source


def recognises(document: JsonValue) -> bool:
    return document.has("alternatives", "partial") or (
        document.has("result") and isinstance(document.get("result").raw, list)
    )


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    utterances = [
        [(rival.get("confidence").number() or 0.0, _words(rival)) for rival in rivals]
        for document in documents
        if (rivals := document.get("alternatives").items() or [document])
    ]
    utterances = [rivals for rivals in utterances if any(words for _, words in rivals)]
    if all(len(rivals) == 1 for rivals in utterances):
        return [path_lattice([word for rivals in utterances for word in rivals[0][1]], source)]
    return [
        merge([[(score, path_lattice(words, source)) for score, words in rivals] for rivals in utterances])
    ]


def _words(result: JsonValue) -> list[Entry]:
    return [
        Entry(
            word.get("word").word(),
            word.get("start").number(),
            word.get("end").number(),
            word.get("conf").number(),
        )
        for word in result.get("result").items()
    ] or spread_times(result.get("text").text(), None, None)
