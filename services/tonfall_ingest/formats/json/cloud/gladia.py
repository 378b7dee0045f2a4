"""Gladia: utterances with their words, from a finished job or from a live session's messages."""

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import joined_words, phrase_words
from tonfall_ingest.graph.transcript import Entry, in_language
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "send Gladia's whole result, with the `words` of its `utterances`"


def _transcription(document: JsonValue) -> JsonValue | None:
    inner = document.inside("payload", "data", "result", "transcription")
    return inner if inner.has("full_transcript") and inner.has("utterances", "languages") else None


def _is_live(document: JsonValue) -> bool:
    """A translation has an `utterance` too."""
    message = document.inside("payload")
    return message.field("type") == "transcript" and message.inside("data").has("utterance")


def recognises(document: JsonValue) -> bool:
    return _transcription(document) is not None or _is_live(document)


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    """A live session ends with its whole transcript, if the client waited for that."""
    wholes = [whole for whole in map(_transcription, documents) if whole and whole.get("utterances").items()]
    messages = [document.inside("payload", "data") for document in filter(_is_live, documents)]
    if messages and not wholes:
        stream = Stream()
        for message in messages:
            _add(stream, message.get("utterance"), final=message.field("is_final") is not False)
        return stream.lattices(source)
    lattices = []
    for whole in wholes or filter(None, map(_transcription, documents)):
        stream = Stream()
        for utterance in whole.get("utterances").items():
            _add(stream, utterance, final=True)
        if not wholes:
            stream.add(phrase_words([], whole.get("full_transcript").text()), final=True)
        lattices += in_language(stream.lattices(source), whole.get("languages").first().language())
    return lattices


def _add(stream: Stream, utterance: JsonValue, *, final: bool) -> None:
    text = utterance.get("text").text()
    pieces = [
        Entry(word.get("word").piece(), *word.span("start", "end"), word.get("confidence").number())
        for word in utterance.get("words").items()
    ]
    speaker = utterance.get("speaker").name()
    entries = phrase_words(joined_words(pieces, text), text, utterance.span("start", "end"), speaker)
    for entry in entries:
        entry.language = utterance.get("language").language()
    stream.add(entries, final=final, channel=utterance.get("channel").text())
