"""AssemblyAI: words under `text`, with times in milliseconds. A stream says each turn again as it grows."""

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import phrase_words
from tonfall_ingest.graph.transcript import Entry, in_language
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "send AssemblyAI's whole result, with its `words`"
_UNNAMED = ("", "UNKNOWN", "PENDING")


def _is_streamed(document: JsonValue) -> bool:
    return (
        document.has("end_of_turn")
        or document.field("type") in ("Begin", "SpeakerRevision")
        or document.field("message_type") in ("PartialTranscript", "FinalTranscript")
    )


def recognises(document: JsonValue) -> bool:
    if _is_streamed(document):
        return True
    if document.has("audio_duration", "audio_url", "acoustic_model") and document.has("words", "status"):
        return True
    if document.has("segments", "seek") or not isinstance(document.field("words"), list):
        return False
    # A result cut down to its words. Others who write `text` and `confidence` count in seconds.
    words = document.get("words").items()
    return all(word.has("text") and isinstance(word.field("end"), int) for word in words) and any(
        (word.get("end").number() or 0) - (word.get("start").number() or 0) >= 30 for word in words
    )


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    if any(map(_is_streamed, documents)):
        return _streamed(documents).lattices(source)
    lattices = []
    whole = all(document.has("status", "audio_duration") for document in documents)
    for parts in [[document] for document in documents] if whole else [documents]:
        stream = Stream()
        for part in parts:
            for channel, entries in _channels(part).items():
                stream.add(entries, final=True, channel=channel)
        lattices += in_language(stream.lattices(source), parts[0].get("language_code").language())
    return lattices


def _channels(part: JsonValue) -> dict[str, list[Entry]]:
    if part.field("status") in ("queued", "processing", "error"):
        raise part.get("status").fault("says that the job is not completed; fetch the finished transcript")
    channels: dict[str, list[Entry]] = {}
    for word in part.get("words").items() or [
        word for utterance in part.get("utterances").items() for word in utterance.get("words").items()
    ]:
        channels.setdefault(word.get("channel").text(), []).append(_word(word))
    return channels or {"": phrase_words([], part.get("text").text())}


def _word(word: JsonValue) -> Entry:
    start, end = word.get("start").number(0.001), word.get("end").number(0.001)
    speaker = word.get("speaker").name(*_UNNAMED)
    return Entry(word.get("text").word(), start, end, word.get("confidence").number(), speaker)


def _streamed(messages: list[JsonValue]) -> Stream:
    """A turn's last version counts: the formatted one follows the bare one, and speakers may be revised."""
    stream, session = Stream(), 0
    turns: dict[tuple[int, str], list[Entry]] = {}
    for message in messages:
        session += message.field("type") == "Begin"
        for revision in message.get("revisions").items():
            speakers = {word.start: word.speaker for word in map(_word, revision.get("words").items())}
            for entry in turns.get((session, revision.get("turn_order").text()), []):
                entry.speaker = speakers.get(entry.start) or revision.get("speaker_label").name(*_UNNAMED)
        if message.field("type") in ("Begin", "SpeakerRevision"):
            continue
        final = message.field("end_of_turn") is True or message.field("message_type") == "FinalTranscript"
        words = [_word(word) for word in message.get("words").items()]
        speaker = message.get("speaker_label").name(*_UNNAMED)
        entries = phrase_words(words, message.get("transcript", "text").text(), speaker=speaker)
        for entry in entries:
            entry.language = message.get("language_code").language()
        key = (session, message.get("turn_order").text())
        turns[key] = entries
        stream.add(entries, final=final, key=key if key[1] else None)
    return stream
