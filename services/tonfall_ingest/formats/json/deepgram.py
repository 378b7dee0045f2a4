"""Deepgram: the first alternative of each channel, from a whole result or from a stream's messages."""

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.graph.transcript import Entry, channel_lattices, in_language, spread_times
from tonfall_ingest.lattice import Lattice, Source


def _is_streamed(document: JsonValue) -> bool:
    return document.has("channel") and document.get("channel").has("alternatives")


def recognises(document: JsonValue) -> bool:
    return _is_streamed(document) or (document.has("results") and document.get("results").has("channels"))


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    lattices = []
    streamed: dict[str, list[Entry]] = {}
    for document in documents:
        if _is_streamed(document):
            if document.get("is_final").raw is not False:
                index = document.get("channel_index").first().text()
                streamed.setdefault(index, []).extend(_entries(document.get("channel")))
        elif channels := document.get("results").get("channels").items():
            heard = {str(place): _entries(channel) for place, channel in enumerate(channels)}
            language = channels[0].get("detected_language").language()
            lattices += in_language(channel_lattices(heard, source), language)
    return lattices or channel_lattices(streamed, source)


def _entries(channel: JsonValue) -> list[Entry]:
    best = channel.get("alternatives").first()
    return [
        Entry(
            word.get("punctuated_word", "word").word(),
            word.get("start").number(),
            word.get("end").number(),
            word.get("confidence").number(),
            word.get("speaker").text() or None,
        )
        for word in best.get("words").items()
    ] or spread_times(best.get("transcript").text(), None, None)
