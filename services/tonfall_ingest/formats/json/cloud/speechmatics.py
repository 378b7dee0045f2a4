"""Speechmatics: words, marks that say which side they attach to, and entities such as dates."""

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import join_pieces, phrase_words
from tonfall_ingest.graph.transcript import Entry, in_language
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "fetch the transcript from Speechmatics with `format=json-v2`"
_PARTIAL, _FINAL = "AddPartialTranscript", "AddTranscript"


def recognises(document: JsonValue) -> bool:
    if document.has("message"):
        return document.field("message") in (_PARTIAL, _FINAL)
    if not isinstance(document.field("results"), list):
        return False
    first = document.get("results").first()
    return (document.has("job") and document.has("metadata")) or (
        first.has("type") and first.has("alternatives") and first.has("start_time")
    )


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    streamed = [document for document in documents if document.has("message")]
    jobs = [[document] for document in documents if not document.has("message")]
    lattices = []
    for parts in jobs + [streamed] * bool(streamed):
        stream = Stream()
        for part in parts:
            for channel, entries in _channels(part).items():
                stream.add(entries, final=part.field("message") != _PARTIAL, channel=channel)
        config = parts[0].get("metadata").get("transcription_config")
        order = [label.text() for label in config.get("channel_diarization_labels").items()]
        language = config.get("language").language()
        lattices += in_language(stream.lattices(source, order), None if language == "auto" else language)
    return lattices


def _channels(part: JsonValue) -> dict[str, list[Entry]]:
    channel, metadata = part.get("channel").text(), part.get("metadata")
    results: dict[str, list[JsonValue]] = {}
    for result in part.get("results").items():
        # An entity has its words twice more, as spoken and as written.
        parts = result.get("written_form").items() if result.field("type") == "entity" else []
        results.setdefault(result.get("channel").text() or channel, []).extend(parts or [result])
    if not results:
        text = metadata.get("transcript").text()
        return {channel: phrase_words([], text, metadata.span("start_time", "end_time"))}
    return {name: join_pieces(_pieces(items)) for name, items in results.items()}


def _pieces(results: list[JsonValue]) -> list[Entry]:
    pieces, attached = [], False
    for result in results:
        if (kind := result.field("type")) not in ("word", "punctuation", "entity"):
            continue  # Speechmatics says to pass over other types, such as `speaker_change`
        best = result.get("alternatives").first()
        side = (result.get("attaches_to").text() or "previous") if kind == "punctuation" else "none"
        label = best.get("content").word()
        piece = Entry(label if attached or side in ("previous", "both") else f" {label}")
        piece.start, piece.end = result.span("start_time", "end_time")
        if kind != "punctuation":
            piece.confidence, piece.speaker = best.get("confidence").number(), best.get("speaker").name("UU")
            piece.language = best.get("language").language()
        pieces.append(piece)
        attached = side in ("next", "both")
    return pieces
