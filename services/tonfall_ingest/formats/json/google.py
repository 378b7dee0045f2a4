"""Google Speech-to-Text, versions 1 and 2, with field names in either of its two spellings."""

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.graph.transcript import Entry, channel_lattices, in_language, spread_times
from tonfall_ingest.lattice import Lattice, Source


def _results(document: JsonValue) -> list[JsonValue]:
    """A response's results; a document can also be one of them."""
    response = document.get("response") if document.has("response") else document
    if response.has("results"):
        return response.get("results").items() if isinstance(response.get("results").raw, list) else []
    return [response]


def recognises(document: JsonValue) -> bool:
    return any(
        result.has("alternatives") and result.get("alternatives").first().has("transcript", "words")
        for result in _results(document)
    )


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    channels: dict[str, list[Entry]] = {}
    language = None
    for result in (result for document in documents for result in _results(document)):
        if result.get("isFinal", "is_final").raw is False:
            continue
        best = result.get("alternatives").first()
        entries = channels.setdefault(result.get("channelTag", "channel_tag").text(), [])
        words = [_word(word) for word in best.get("words").items()]
        if words and words[0].speaker:  # with diarisation, a result repeats all words so far
            for earlier in channels.values():
                if earlier and (earlier[0].label, earlier[0].start) == (words[0].label, words[0].start):
                    earlier.clear()
        entries += words or spread_times(best.get("transcript").text(), None, None)
        language = language or result.get("languageCode", "language_code").language()
    return in_language(channel_lattices(channels, source), language)


def _seconds(time: JsonValue) -> float | None:
    """From `"1.5s"` or `{"seconds": "1", "nanos": 500000000}`, where a part that is zero is left out."""
    if isinstance(time.raw, dict):
        return (time.get("seconds").number() or 0.0) + (time.get("nanos").number(1e-9) or 0.0)
    return time.number(suffix="s")


def _word(word: JsonValue) -> Entry:
    start = _seconds(word.get("startTime", "start_time", "startOffset", "start_offset"))
    end = _seconds(word.get("endTime", "end_time", "endOffset", "end_offset"))
    tag = word.get("speakerTag", "speaker_tag").text()  # 0 stands for none
    speaker = word.get("speakerLabel", "speaker_label").text() or (tag if tag != "0" else "")
    start = 0.0 if start is None and end is not None else start
    return Entry(
        word.get("word").word(), start, end, word.get("confidence").number() or None, speaker or None
    )
