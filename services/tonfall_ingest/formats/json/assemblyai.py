"""AssemblyAI: words under `text`, with times in milliseconds."""

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.graph.transcript import Entry, channel_lattices, in_language, spread_times
from tonfall_ingest.lattice import Lattice, Source


def recognises(document: JsonValue) -> bool:
    if document.has("audio_duration", "audio_url", "acoustic_model") and document.has("words", "status"):
        return True
    if not document.has("words") or document.has("segments", "seek") or not document.get("words").items():
        return False
    # A result cut down to its words. Others who write `text` and `confidence` count in seconds.
    words = document.get("words").items()
    return all(word.has("text") and isinstance(word.get("end").raw, int) for word in words) and any(
        (word.get("end").number() or 0) - (word.get("start").number() or 0) >= 30 for word in words
    )


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    lattices = []
    whole = all(document.has("status", "audio_duration") for document in documents)
    for parts in [[document] for document in documents] if whole else [documents]:
        channels: dict[str, list[Entry]] = {}
        for part in parts:
            _add_words(channels, part)
        lattices += in_language(channel_lattices(channels, source), parts[0].get("language_code").language())
    return lattices


def _add_words(channels: dict[str, list[Entry]], part: JsonValue) -> None:
    if part.get("status").raw in ("queued", "processing", "error"):
        raise part.get("status").fault("says that the job is not completed; fetch the finished transcript")
    words = part.get("words").items() or [
        word for utterance in part.get("utterances").items() for word in utterance.get("words").items()
    ]
    for word in words:
        start, end = word.get("start").number(0.001), word.get("end").number(0.001)
        entry = Entry(word.get("text").word(), start, end, word.get("confidence").number())
        entry.speaker = word.get("speaker").text() or None
        channels.setdefault(word.get("channel").text(), []).append(entry)
    if not words:
        channels.setdefault("", []).extend(spread_times(part.get("text").text(), None, None))
