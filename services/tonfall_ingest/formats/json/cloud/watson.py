"""IBM Watson: each word is a list of label, start and end. Speakers come apart, by the words' starts."""

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import phrase_words
from tonfall_ingest.graph.transcript import Entry
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "ask IBM Watson for `timestamps=true`"
_HESITATION = "%HESITATION"


def _responses(document: JsonValue) -> list[JsonValue]:
    """An asynchronous job lists them as its `results`, and Node's client has one as its `result`."""
    inner = document.inside("result")
    if isinstance(inner.field("results"), list) and inner.get("results").first().has("results"):
        return inner.get("results").items()
    return [inner]


def _is_response(response: JsonValue) -> bool:
    if isinstance(response.field("results"), list):
        return response.has("result_index") or response.get("results").first().has("final")
    labels = response.field("speaker_labels")
    return isinstance(labels, list) and response.get("speaker_labels").first().has("from")


def recognises(document: JsonValue) -> bool:
    return any(map(_is_response, _responses(document)))


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    responses = [response for document in documents for response in _responses(document)]
    speakers = {  # a later label corrects an earlier one
        label.get("from").number(): label.get("speaker").name()
        for response in responses
        for label in response.get("speaker_labels").items()
    }
    stream = Stream()
    for result in (result for response in responses for result in response.get("results").items()):
        entries = _entries(result.get("alternatives").first())
        for entry in entries:
            entry.speaker = speakers.get(entry.start)
            entry.label = entry.label.replace(_HESITATION, "<hesitation>")
        stream.add(entries, final=result.field("final") is not False)
    return stream.lattices(source, labelled=True)


def _entries(best: JsonValue) -> list[Entry]:
    words = []
    for timed in best.get("timestamps").items():
        if len(fields := timed.items()) != 3:
            raise timed.fault("must list a word, its start and its end; send the recogniser's JSON unchanged")
        words.append(Entry(fields[0].word(), fields[1].number(), fields[2].number()))
    for word, scored in zip(words, best.get("word_confidence").items(), strict=False):
        word.confidence = next((field.number() for field in scored.items()[1:]), None)
    return phrase_words(words, best.get("transcript").text())
