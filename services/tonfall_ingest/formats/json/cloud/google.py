"""Google Speech-to-Text, versions 1 and 2: a response, a batch's results by file, or a stream's responses."""

from pathlib import PurePosixPath

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import as_written, phrase_words
from tonfall_ingest.graph.transcript import Entry, in_language
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "ask Google for `enable_word_time_offsets`"


def _results(document: JsonValue) -> list[JsonValue]:
    """A response's results; a document can also be one of them."""
    response = document.inside("response")
    if response.has("results"):
        return response.get("results").items() if isinstance(response.field("results"), list) else []
    return [response]


def _files(document: JsonValue) -> dict[str, JsonValue]:
    """A batch's results, by the address of their sound."""
    response = document.inside("response")
    if not isinstance(response.field("results"), dict):
        return {}
    kinds = ("inline_result", "transcript", "cloud_storage_result", "uri", "error")
    return {address: file for address, file in response.get("results").members() if file.has(*kinds)}


def recognises(document: JsonValue) -> bool:
    return bool(_files(document)) or any(
        isinstance(result.field("alternatives"), list)
        and (
            result.get("alternatives").first().has("transcript", "words")
            or result.has("result_end_time", "result_end_offset")
        )
        for result in _results(document)
    )


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    lattices = []
    for address, file in (pair for document in documents for pair in _files(document).items()):
        transcript = file.inside("inline_result").get("transcript")
        if transcript.raw is None:
            raise file.fault(
                "has no transcript: it failed, or was written to Cloud Storage; "
                "send the file from there, or ask for `inline_response_config`"
            )
        for lattice in _lattices([transcript.get("results").items()], source):
            lattice.name = PurePosixPath(address.partition("?")[0]).stem
            lattices.append(lattice)
    responses = [_results(document) for document in documents if not _files(document)]
    return lattices + (_lattices(responses, source) if responses else [])


def _lattices(responses: list[list[JsonValue]], source: Source) -> list[Lattice]:
    # JSON leaves out what is false, so an interim result may lack `is_final`.
    streamed = any(result.has("is_final", "stability") for results in responses for result in results)
    stream = Stream()
    for results in responses:
        interim: dict[str, list[Entry]] = {}  # the more stable part comes first, then the rest
        for result in results:
            best, channel = result.get("alternatives").first(), result.get("channel_tag").text()
            words, text = [_word(word) for word in best.get("words").items()], best.get("transcript").text()
            final = not streamed or result.field("is_final") is True
            # With diarisation, a result repeats all words so far, and its text is that of the newest.
            if final and words and words[0].speaker and stream.drop_repeated(words[0]):
                entries = words
            else:
                entries = as_written(words, text) or phrase_words([], text)
            for entry in entries:
                entry.language = result.get("language_code").language()
            if final:
                stream.add(entries, final=True, channel=channel)
            else:
                interim.setdefault(channel, []).extend(entries)
        for channel, entries in interim.items():
            stream.add(entries, final=False, channel=channel)
    lattices = stream.lattices(source)
    claims = (result.get("language_code").language() for results in responses for result in results)
    return in_language(lattices, next(filter(None, claims), None))


def _seconds(time: JsonValue) -> float | None:
    """From `"1.5s"` or `{"seconds": "1", "nanos": 500000000}`, where a part that is zero is left out."""
    if isinstance(time.raw, dict):
        return (time.get("seconds").number() or 0.0) + (time.get("nanos").number(1e-9) or 0.0)
    return time.number(suffix="s")


def _word(word: JsonValue) -> Entry:
    start = _seconds(word.get("start_time", "start_offset"))
    end = _seconds(word.get("end_time", "end_offset"))
    if start is None and end is None:
        word.refuse_other_times()
    speaker = word.get("speaker_label").name() or word.get("speaker_tag").name("0")
    start = 0.0 if start is None and end is not None else start
    return Entry(word.get("word").word(), start, end, word.get("confidence").number() or None, speaker)
