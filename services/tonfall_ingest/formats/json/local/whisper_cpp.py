"""whisper.cpp: times in milliseconds, and pieces of words, of which a word's first starts with a space."""

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import continues_word, is_spaced, join_pieces, whole_characters
from tonfall_ingest.graph.transcript import Entry, fill_times, in_language, speaker_lattices
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "run whisper.cpp with `--output-json-full`"


def recognises(document: JsonValue) -> bool:
    return isinstance(document.field("transcription"), list)


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    lattices = []
    for document in documents:
        entries = _entries(document.get("transcription").items())
        language = document.get("result").get("language").language()
        lattices += in_language(speaker_lattices(entries, source), language)
    return lattices


def _piece(token: JsonValue, speaker: str | None) -> Entry:
    start, end = token.get("offsets").span("from", "to", 0.001)
    if not token.has("offsets"):
        token.refuse_other_times()
    if min(start or 0, end or 0) < 0:  # -1 stands for no time
        start = end = None
    return Entry(token.get("text").piece(split_characters=True), start, end, token.get("p").number(), speaker)


def _entries(segments: list[JsonValue]) -> list[Entry]:
    wholes = [_piece(segment, segment.get("speaker").name("?")) for segment in segments]
    # With --max-len, a segment can end in the middle of a word, and be as little as a piece.
    spaced = is_spaced([whole.label for whole in wholes])
    groups: list[tuple[Entry, list[Entry]]] = []
    for segment, whole in zip(segments, wholes, strict=True):
        pieces = [_piece(token, whole.speaker) for token in segment.get("tokens").items()]
        pieces = pieces if join_pieces(pieces) else [whole]
        lone_piece = len(whole.label.split()) == 1 and whole.label[0] != " "
        if groups and spaced and (lone_piece or continues_word(groups[-1][1][-1].label, whole.label)):
            groups[-1][0].end = whole.end
            groups[-1][1].extend(pieces)
        else:
            groups.append((Entry("", whole.start, whole.end), pieces))
    return [
        entry
        for whole, pieces in groups
        for entry in fill_times(whole_characters(join_pieces(pieces)), whole.start, whole.end)
    ]
