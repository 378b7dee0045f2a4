"""Amazon Transcribe. Punctuation is an item of its own; a job has times in strings, and speakers apart."""

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import phrase_words
from tonfall_ingest.graph.transcript import Entry, in_language
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "send Amazon Transcribe's whole result, with its `items`"


def _is_job(document: JsonValue) -> bool:
    return document.inside("results") is not document and document.get("results").has("items", "transcripts")


def _results(message: JsonValue) -> list[JsonValue]:
    """A stream's results, in as many of their envelopes as the client kept."""
    inner = message.inside("transcript_result_stream", "transcript_event", "utterance_event", "transcript")
    results = inner.get("results").items() if isinstance(inner.field("results"), list) else [inner]
    return [result for result in results if result.has("is_partial")]


def recognises(document: JsonValue) -> bool:
    return _is_job(document) or bool(_results(document))


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    lattices = [lattice for job in filter(_is_job, documents) for lattice in _job(job.get("results"), source)]
    stream = Stream()
    results = [result for document in documents for result in _results(document)]
    for result in results:
        best = result.get("alternatives").first() if result.has("alternatives") else result
        role = result.get("participant_role").name()  # of Call Analytics
        entries = phrase_words(_entries(best, {}), best.get("transcript").text(), _span(result), role)
        for entry in entries:
            entry.language = result.get("language_code").language()
        final = result.field("is_partial") is not True
        stream.add(entries, final=final, channel=result.get("channel_id").text())
    return lattices + (stream.lattices(source) if results else [])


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
        channels = {"": _entries(results, speakers) or phrase_words([], text)}
    stream = Stream()
    for channel, entries in channels.items():
        stream.add(entries, final=True, channel=channel)
    holder = results.get("language_codes").first() if results.has("language_codes") else results
    return in_language(stream.lattices(source), holder.get("language_code").language())


def _span(part: JsonValue) -> tuple[float | None, float | None]:
    if part.has("begin_offset_millis"):
        return part.span("begin_offset_millis", "end_offset_millis", 0.001)
    return part.span("start_time", "end_time")


def _entries(holder: JsonValue, speakers: dict[float | None, str]) -> list[Entry]:
    entries: list[Entry] = []
    for item in holder.get("items").items():
        best = item.get("alternatives").first() if item.has("alternatives") else item
        if (kind := item.get("type").text().lower()) == "speaker-change":
            continue
        label, (start, end) = best.get("content").word(), _span(item)
        if kind != "punctuation":
            speaker = item.get("speaker_label", "speaker").name() or speakers.get(start)
            language = item.get("language_code").language()
            entries.append(
                Entry(label, start, end, best.get("confidence").number(), speaker, language=language)
            )
        elif entries:
            entries[-1].label += label
    return entries
