"""Amazon Transcribe: times in strings, punctuation as items of its own, and speakers in a separate list."""

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.graph.transcript import Entry, channel_lattices, in_language, spread_times
from tonfall_ingest.lattice import Lattice, Source


def recognises(document: JsonValue) -> bool:
    return document.has("results") and document.get("results").has("items", "transcripts")


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    return [lattice for document in documents for lattice in _job(document.get("results"), source)]


def _job(results: JsonValue, source: Source) -> list[Lattice]:
    labels = results.get("speaker_labels")
    speakers = {
        item.get("start_time").number(): item.get("speaker_label").text()
        for group in (labels.items() if isinstance(labels.raw, list) else [labels])
        for segment in group.get("segments").items()
        for item in segment.get("items").items()
    }
    channels = {
        channel.get("channel_label").text(): _entries(channel, speakers)
        for channel in results.get("channel_labels").get("channels").items()
    }
    if not any(channels.values()):
        text = results.get("transcripts").first().get("transcript").text()
        channels = {"": _entries(results, speakers) or spread_times(text, None, None)}
    return in_language(channel_lattices(channels, source), results.get("language_code").language())


def _entries(holder: JsonValue, speakers: dict[float | None, str]) -> list[Entry]:
    entries: list[Entry] = []
    for item in holder.get("items").items():
        best = item.get("alternatives").first()
        label, start = best.get("content").word(), item.get("start_time").number()
        if item.get("type").raw != "punctuation":
            speaker = item.get("speaker_label").text() or speakers.get(start)
            end = item.get("end_time").number()
            entries.append(Entry(label, start, end, best.get("confidence").number(), speaker))
        elif entries:
            entries[-1].label += label
    return entries
