"""openai-whisper, faster-whisper, WhisperX, whisper-timestamped, OpenAI's API and whisper.cpp's server.

Lists that are shaped alike are read too, unless they hold words or times that would be left unread.
"""

from dataclasses import replace

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import (
    as_pieces,
    continues_word,
    is_spaced,
    join_pieces,
    joined_words,
    phrase_words,
)
from tonfall_ingest.graph.transcript import Entry, in_language, speaker_lattices
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = (
    "ask Whisper for `word_timestamps`, or OpenAI's API for `response_format=verbose_json` "
    "and `timestamp_granularities[]=word`"
)
_OF_TRANSFORMERS = 'call the pipeline with `return_timestamps="word"`'
_PARTS = ("segments", "chunks", "word_segments")
_TEXTS = ("text", "content")
_WITHOUT_WORDS = {"logprobs", "languages"}  # lists that OpenAI puts beside the text


def recognises(document: JsonValue) -> bool:
    return document.has(*_PARTS, "words", "word") or isinstance(document.field("text"), str)


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    """The documents are whole results, or else the segments or words of one."""
    if any(document.field("type") == "transcript.text.segment" for document in documents):
        documents = [document for document in documents if document.field("type") != "transcript.text.done"]
    if any(document.has("chunks") for document in documents):
        source = replace(source, word_times=_OF_TRANSFORMERS)
    if not any(document.has(*_PARTS, "language") for document in documents):
        return speaker_lattices(_entries(documents), source)
    lattices = []
    for document in documents:
        parts = _diarised(document) or document.get(*_PARTS).items()
        if document.get("words").items() and not (parts and parts[0].has("words")):
            entries = _with_speakers(_entries([document]), parts)
        else:
            entries = _entries(parts or [document])
        lattices += in_language(speaker_lattices(entries, source), document.get("language").language())
    return lattices


def _diarised(document: JsonValue) -> list[JsonValue]:
    """insanely-fast-whisper has its chunks once more, with their speakers."""
    chunks = document.get("speakers").items() if isinstance(document.field("speakers"), list) else []
    return chunks if document.has("chunks") and all(chunk.has("text") for chunk in chunks) else []


def _span(part: JsonValue) -> tuple[float | None, float | None]:
    if not part.has("start") and isinstance(part.field("timestamp"), list):  # as transformers writes it
        start, end = [*(time.number() for time in part.get("timestamp").items()), None, None][:2]
    else:
        start, end = part.get("start", "start_time").number(), part.get("end", "end_time").number()
    if start is None and end is None:
        part.refuse_other_times()
    return start, end


def _speaker(part: JsonValue) -> str | None:
    return part.get("speaker", "speaker_id", "speaker_label").name()


def _entries(parts: list[JsonValue]) -> list[Entry]:
    """A word can run on from one part into the next, where each is a piece or a line of limited length."""
    if all(part.has("word") for part in parts):
        return joined_words([_word(part) for part in parts], "")
    texts = [part.get(*_TEXTS).text() for part in parts]
    spaced = is_spaced(texts)
    pieces: list[Entry] = []
    for part, text in zip(parts, texts, strict=True):
        entries = _segment(part, text)
        joins = spaced and bool(pieces) and continues_word(pieces[-1].label, text)
        pieces += entries[:joins] + as_pieces(entries[joins:])
    return join_pieces(pieces)


def _segment(part: JsonValue, text: str) -> list[Entry]:
    words = [_word(word) for word in ([part] if part.has("word") else part.get("words").items())]
    span = part.span("start", "end") if any(word.start is not None for word in words) else _span(part)
    if not words and not part.has(*_TEXTS, "words", *_PARTS):
        raise part.unknown("has no `text` and no `words`")
    if not words and span[0] is None and {*part.lists()} - _WITHOUT_WORDS:
        raise part.unknown("has a list that would be left unread")
    return phrase_words(joined_words(words, text), text, span, _speaker(part))


def _word(word: JsonValue) -> Entry:
    if isinstance(word.raw, list) and len(fields := word.items()) == 4:  # faster-whisper's named tuple
        return Entry(fields[2].piece(), fields[0].number(), fields[1].number(), fields[3].number())
    confidence = word.get("probability", "confidence", "score", "conf").number()
    return Entry(word.get("word", "text").piece(), *_span(word), confidence, _speaker(word))


def _with_speakers(entries: list[Entry], segments: list[JsonValue]) -> list[Entry]:
    """Where the words are listed apart from the segments, and only those name the speakers."""
    turns = [(_span(segment)[0] or 0.0, name) for segment in segments if (name := _speaker(segment))]
    place = 0
    for entry in entries if turns else ():
        middle = ((entry.start or 0.0) + (entry.end or 0.0)) / 2
        while place + 1 < len(turns) and turns[place + 1][0] <= middle:
            place += 1
        entry.speaker = entry.speaker or turns[place][1]
    return entries
