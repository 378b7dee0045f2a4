"""whisper.cpp: times in milliseconds, and pieces of words, of which a word's first starts with a space."""

import re
from dataclasses import dataclass

from tonfall._formats.encoding import decode_text
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.graph.transcript import Entry, fill_times, in_language, speaker_lattices, spread_times
from tonfall_ingest.lattice import Lattice, Source

_SPECIAL = re.compile(r"\[_[A-Z]+_?\w*\]|<\|.*\|>")


@dataclass
class _Piece:
    text: str
    """A byte of a character that is split between two pieces is a surrogate here."""
    start: float | None
    end: float | None
    probability: float | None


def recognises(document: JsonValue) -> bool:
    return document.has("transcription") and isinstance(document.get("transcription").raw, list)


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    lattices = []
    for document in documents:
        entries = _entries(document.get("transcription").items())
        language = document.get("result").get("language").language()
        lattices += in_language(speaker_lattices(entries, source), language)
    return lattices


def _piece(token: JsonValue) -> _Piece:
    text, offsets = token.get("text"), token.get("offsets")
    start, end = offsets.get("from").number(0.001), offsets.get("to").number(0.001)
    if min(start or 0, end or 0) < 0:  # -1 stands for no time
        start = end = None
    return _Piece(text.raw if isinstance(text.raw, str) else text.text(), start, end, token.get("p").number())


def _entries(segments: list[JsonValue]) -> list[Entry]:
    wholes = [_piece(segment) for segment in segments]
    # With --max-len, a segment can be as little as a piece.
    spaced = 2 * sum(whole.text.startswith(" ") for whole in wholes) >= len(wholes)
    groups: list[tuple[JsonValue, _Piece, list[_Piece]]] = []
    for segment, whole in zip(segments, wholes, strict=True):
        pieces = [_piece(token) for token in segment.get("tokens").items()]
        pieces = [piece for piece in pieces if not _SPECIAL.fullmatch(piece.text)] or [whole]
        if groups and spaced and len(whole.text.split()) == 1 and whole.text[0] != " ":
            groups[-1][1].end = whole.end
            groups[-1][2].extend(pieces)
        else:
            groups.append((segment, whole, pieces))
    entries = []
    for segment, whole, pieces in groups:
        words: list[list[_Piece]] = []
        for piece in pieces:
            if not words or piece.text.startswith(" "):
                words.append([])
            words[-1].append(piece)
        speaker = segment.get("speaker").text().strip("?") or None
        entries += fill_times([e for word in words for e in _word(word, speaker)], whole.start, whole.end)
    return entries


def _word(pieces: list[_Piece], speaker: str | None) -> list[Entry]:
    text = re.sub("[\ud800-\udc7f\udd00-\udfff]", "?", "".join(piece.text for piece in pieces))
    text, _ = decode_text(b" " + text.encode(errors="surrogateescape").replace(b"\0", b""))
    # Punctuation has times of its own, which lie in the pause after the word.
    spoken = [piece for piece in pieces if re.search(r"[\w\udc80-\udcff]", piece.text)] or pieces
    entries = spread_times(text, spoken[0].start, spoken[-1].end, speaker)
    if known := [piece.probability for piece in spoken if piece.probability is not None]:
        for entry in entries:
            entry.confidence = sum(known) / len(known)
    return entries
