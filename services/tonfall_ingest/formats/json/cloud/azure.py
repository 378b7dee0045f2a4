"""Azure Speech: batch, fast and real-time results. Real-time ones have their field names in capitals."""

import re

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import phrase_words
from tonfall_ingest.graph.transcript import Entry
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = (
    "ask Azure for `wordLevelTimestampsEnabled` or `displayFormWordLevelTimestampsEnabled`, "
    "or in its SDK call `request_word_level_timestamps()`"
)
_TICK = 1e-7  # seconds
_DURATION = re.compile(r"PT(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?")


def _is_result(document: JsonValue) -> bool:
    return document.has("recognized_phrases", "combined_phrases", "recognition_status", "n_best")


def recognises(document: JsonValue) -> bool:
    """A stream's hypothesis has only its text and times."""
    return _is_result(document) or (document.has("Text") and document.has("Offset"))


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    phrases = [
        phrase
        for document in filter(_is_result, documents)
        for phrase in document.get("recognized_phrases", "phrases").items() or [document]
    ]
    stream = Stream()
    for phrase in sorted(phrases, key=lambda phrase: _span(phrase)[0] or 0.0):
        stream.add(_phrase(phrase), final=True, channel=phrase.get("channel").text())
    if not _is_result(last := documents[-1]):
        stream.add(_phrase(last), final=False, channel=last.get("channel").text())
    return stream.lattices(source)


def _phrase(phrase: JsonValue) -> list[Entry]:
    # The first is the service's own choice, even where another has more confidence.
    best = phrase.get("n_best").first() if phrase.has("n_best") else phrase
    words = [
        Entry(word.get("word", "display_text", "text").word(), *_span(word), word.get("confidence").number())
        for word in best.get("display_words").items() or best.get("words").items()
    ]
    text = best.get("display", "display_text", "text", "lexical").text()
    entries = phrase_words(words, text, _span(phrase), phrase.get("speaker", "speaker_id").name("Unknown"))
    language = phrase.get("locale").language() or phrase.get("primary_language").get("language").language()
    for entry in entries:
        entry.language = language
    return entries


def _span(part: JsonValue) -> tuple[float | None, float | None]:
    start, duration = _seconds(part, "offset"), _seconds(part, "duration")
    return start, None if start is None or duration is None else start + duration


def _seconds(part: JsonValue, name: str) -> float | None:
    time = part.get(f"{name}_in_ticks", name)
    if found := _DURATION.fullmatch(time.text()):
        return sum(
            float(count or 0) * unit for count, unit in zip(found.groups(), (3600, 60, 1), strict=True)
        )
    return part.get(f"{name}_milliseconds").number(0.001) if time.raw is None else time.number(_TICK)
