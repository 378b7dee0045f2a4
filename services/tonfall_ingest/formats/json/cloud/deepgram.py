"""Deepgram: the first alternative of each channel, from a whole result or a stream; and Flux's turns."""

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import phrase_words
from tonfall_ingest.graph.transcript import Entry
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "use a Deepgram model whose `words` have `start` and `end`, such as nova-3"


def _is_whole(document: JsonValue) -> bool:
    return document.has("results") and document.get("results").has("channels")


def _is_streamed(document: JsonValue) -> bool:
    return document.has("channel") and document.get("channel").has("alternatives")


def _is_flux(document: JsonValue) -> bool:
    return document.field("type") == "TurnInfo" or (
        document.has("audio_window_end", "turn_index") and document.has("words")
    )


def recognises(document: JsonValue) -> bool:
    return _is_whole(document) or _is_streamed(document) or _is_flux(document)


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    lattices, stream = [], Stream()
    for document in documents:
        if _is_whole(document):
            lattices += _whole(document.get("results").get("channels").items(), source)
        elif _is_flux(document):
            entries = _entries(document, document.span("audio_window_start", "audio_window_end"))
            turn = document.get("turn_index").text()
            key = (document.get("request_id").text(), turn) if turn else None
            stream.add(entries, final=document.field("event") == "EndOfTurn", key=key)
        else:
            start, length = document.span("start", "duration")
            span = (start, None if start is None or length is None else start + length)
            entries = _entries(document.get("channel").get("alternatives").first(), span)
            channel = document.get("channel_index").first().text()
            stream.add(entries, final=document.field("is_final") is not False, channel=channel)
    return lattices if all(map(_is_whole, documents)) else lattices + stream.lattices(source)


def _whole(channels: list[JsonValue], source: Source) -> list[Lattice]:
    stream = Stream()
    for place, channel in enumerate(channels):
        entries = _entries(channel.get("alternatives").first(), (None, None))
        for entry in entries:
            entry.language = entry.language or channel.get("detected_language").language()
        stream.add(entries, final=True, channel=str(place))
    return stream.lattices(source)


def _entries(best: JsonValue, span: tuple[float | None, float | None]) -> list[Entry]:
    language = best.get("languages").first().language()
    words = [
        Entry(
            word.get("punctuated_word", "word").word(),
            *word.span("start", "end"),
            word.get("confidence").number(),
            word.get("speaker").name(),
            language=word.get("language").language() or language,
        )
        for word in best.get("words").items()
    ]
    return phrase_words(words, best.get("transcript").text(), span)
