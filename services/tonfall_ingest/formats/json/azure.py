"""Azure Speech: batch, fast and real-time results. Real-time ones have their field names in capitals."""

import re

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.graph.transcript import Entry, channel_lattices, fill_times, in_language, spread_times
from tonfall_ingest.lattice import Lattice, Source

_TICK = 1e-7  # seconds
_DURATION = re.compile(r"PT(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?")


def recognises(document: JsonValue) -> bool:
    return document.has("recognizedPhrases", "combinedPhrases", "RecognitionStatus", "NBest", "nBest")


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    phrases = [
        phrase
        for document in documents
        for phrase in document.get("recognizedPhrases", "phrases").items() or [document]
    ]
    channels: dict[str, list[Entry]] = {}
    for phrase in sorted(phrases, key=lambda phrase: _span(phrase)[0] or 0.0):
        channels.setdefault(phrase.get("channel", "Channel").text(), []).extend(_phrase(phrase))
    return in_language(channel_lattices(channels, source), phrases[0].get("locale").language())


def _phrase(phrase: JsonValue) -> list[Entry]:
    # The first is the service's own choice, even where another has more confidence.
    best = phrase.get("nBest", "NBest").first() if phrase.has("nBest", "NBest") else phrase
    speaker = phrase.get("speaker", "SpeakerId").text()
    named = speaker if speaker not in ("", "Unknown") else None
    words = [
        Entry(
            word.get("word", "Word", "displayText", "text").word(),
            *_span(word),
            word.get("confidence", "Confidence").number(),
            named,
        )
        for word in best.get("words", "Words").items() or best.get("displayWords").items()
    ]
    text = best.get("display", "Display", "DisplayText", "text", "lexical", "Lexical").text()
    return fill_times(words, *_span(phrase)) or spread_times(text, *_span(phrase), named)


def _span(part: JsonValue) -> tuple[float | None, float | None]:
    start, duration = _seconds(part, "offset"), _seconds(part, "duration")
    return start, None if start is None or duration is None else start + duration


def _seconds(part: JsonValue, name: str) -> float | None:
    time = part.get(f"{name}InTicks", name.capitalize(), name)
    if found := _DURATION.fullmatch(time.text()):
        return sum(
            float(count or 0) * unit for count, unit in zip(found.groups(), (3600, 60, 1), strict=True)
        )
    return part.get(f"{name}Milliseconds").number(0.001) if time.raw is None else time.number(_TICK)
