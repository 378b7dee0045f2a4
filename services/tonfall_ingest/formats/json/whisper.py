"""openai-whisper, faster-whisper, WhisperX, whisper-timestamped and OpenAI's API, and lists shaped alike."""

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.graph.transcript import Entry, fill_times, in_language, speaker_lattices, spread_times
from tonfall_ingest.lattice import Lattice, Source

_PARTS = ("segments", "chunks", "word_segments")


def recognises(document: JsonValue) -> bool:
    return document.has(*_PARTS, "words", "word") or (
        document.has("text") and isinstance(document.get("text").raw, str)
    )


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    """The documents are whole results, or else the segments or words of one."""
    if not any(document.has(*_PARTS, "language") for document in documents):
        return speaker_lattices([entry for part in documents for entry in _segment(part)], source)
    lattices = []
    for document in documents:
        parts = [] if document.get("words").items() else document.get(*_PARTS).items()
        entries = [entry for part in parts or [document] for entry in _segment(part)]
        lattices += in_language(speaker_lattices(entries, source), document.get("language").language())
    return lattices


def _span(part: JsonValue) -> tuple[float | None, float | None]:
    if len(pair := part.get("timestamp").items() if part.has("text") and not part.has("start") else []) == 2:
        return pair[0].number(), pair[1].number()  # as the transformers library writes it
    return part.get("start").number(), part.get("end").number()


def _segment(part: JsonValue) -> list[Entry]:
    speaker = part.get("speaker").text() or None
    if words := [part] if part.has("word") else part.get("words").items():
        return fill_times([_word(word, speaker) for word in words], *_span(part))
    return spread_times(part.get("text", "content").text(), *_span(part), speaker)


def _word(word: JsonValue, speaker: str | None) -> Entry:
    if isinstance(word.raw, list) and len(fields := word.items()) == 4:  # faster-whisper's named tuple
        return Entry(fields[2].word(), fields[0].number(), fields[1].number(), fields[3].number(), speaker)
    confidence = word.get("probability", "confidence", "score", "conf").number()
    speaker = word.get("speaker", "speaker_id").text() or speaker
    return Entry(word.get("word", "text").word(), *_span(word), confidence, speaker)
