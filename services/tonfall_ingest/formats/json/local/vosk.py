"""Vosk: one object for each utterance of a stream, with its words or with scored alternatives."""

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.graph.nbest import merge
from tonfall_ingest.graph.transcript import Entry, path_lattice, spread_times
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "call `SetWords(True)` on Vosk's recogniser"


def recognises(document: JsonValue) -> bool:
    if document.has("partial") or isinstance(document.field("result"), list):
        return True
    listed = isinstance(document.field("alternatives"), list)
    return listed and all(rival.has("text", "result") for rival in document.get("alternatives").items())


def belongs(document: JsonValue) -> bool:
    """A result without words has only its text, like many another recogniser's."""
    return isinstance(document.field("text"), str) and not document.lists()


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    stream, utterances = Stream(), []
    for document in documents:
        rivals = document.get("alternatives").items() or [document]
        scored = [(rival.get("confidence").number() or 0.0, _words(rival)) for rival in rivals]
        stream.add(scored[0][1], final=not document.has("partial"))
        if not document.has("partial") and any(words for _, words in scored):
            utterances.append(scored)
    if all(len(scored) == 1 for scored in utterances):
        return stream.lattices(source)
    return [
        merge([[(score, path_lattice(words, source)) for score, words in scored] for scored in utterances])
    ]


def _words(result: JsonValue) -> list[Entry]:
    entries = []
    for word in result.get("result", "partial_result").items():
        entries.append(Entry(word.get("word").word(), *word.span("start", "end"), word.get("conf").number()))
        if entries[-1].start is None:
            word.refuse_other_times()
    return entries or spread_times(result.get("text", "partial").text(), None, None)
