"""ElevenLabs Scribe: words, spaces and audio events, for each channel or each commit of a stream."""

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import phrase_words
from tonfall_ingest.graph.transcript import Entry
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "ask ElevenLabs for `timestamps_granularity=word`, or in a stream for `include_timestamps=true`"
_PARTIAL, _COMMITTED = "partial_transcript", "committed_transcript"
_TIMED = "committed_transcript_with_timestamps"


def _transcripts(document: JsonValue) -> list[JsonValue]:
    """One for each channel. A webhook has them in an envelope."""
    inner = document.inside("data", "transcription")
    return inner.get("transcripts").items() if isinstance(inner.field("transcripts"), list) else [inner]


def _is_transcript(part: JsonValue) -> bool:
    words = part.get("words").items() if isinstance(part.field("words"), list) else []
    return (part.has("language_code") and part.has("language_probability")) or any(
        word.has("text") and word.field("type") in ("word", "spacing", "audio_event") for word in words[:10]
    )


def _kind(document: JsonValue) -> str:
    kind = document.field("message_type")
    return kind if isinstance(kind, str) and kind.startswith((_PARTIAL, _COMMITTED)) else ""


def recognises(document: JsonValue) -> bool:
    return bool(_kind(document)) or any(map(_is_transcript, _transcripts(document)))


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    if any(map(_kind, documents)):
        return _streamed(documents).lattices(source)
    lattices = []
    for document in documents:
        stream, parts = Stream(), _transcripts(document)
        for place, part in enumerate(parts):
            for channel, entries in _channels(part, part.get("channel_index").text() or str(place)).items():
                stream.add(entries, final=True, channel=channel)
        lattices += stream.lattices(source)
    return lattices


def _streamed(messages: list[JsonValue]) -> Stream:
    """Where times were asked for, each commit comes twice: without them, and with them."""
    stream = Stream()
    timed = any(_kind(message) == _TIMED for message in messages)
    for message in messages:
        if (kind := _kind(message)) in (_PARTIAL, _COMMITTED, _TIMED):
            entries = [entry for entries in _channels(message, "").values() for entry in entries]
            stream.add(entries, final=kind == (_TIMED if timed else _COMMITTED))
    return stream


def _channels(part: JsonValue, channel: str) -> dict[str, list[Entry]]:
    channels: dict[str, list[Entry]] = {}
    for word in part.get("words").items():
        if (kind := word.field("type")) != "spacing":
            entry = Entry(word.get("text").word(), *word.span("start", "end"), word.get("logprob").number())
            entry.note = kind == "audio_event" and bool(entry.label)
            entry.speaker = None if entry.note else word.get("speaker_id").name()  # a laugh takes no turn
            channels.setdefault(word.get("channel_index").text() or channel, []).append(entry)
    channels = channels or {channel: phrase_words([], part.get("text").text())}
    language = part.get("language_code").language()
    for entry in (entry for entries in channels.values() for entry in entries):
        entry.language = language
    return channels
