"""parakeet-mlx: sentences of timed tokens, of which a word's first starts with a space."""

from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import as_pieces, join_pieces, phrase_words
from tonfall_ingest.graph.transcript import Entry, path_lattice
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "send parakeet-mlx's whole result, with the `tokens` of its `sentences`"


def recognises(document: JsonValue) -> bool:
    if not isinstance(document.field("sentences"), list):
        return False
    first = document.get("sentences").first()
    return first.has("tokens") and first.has("start") and first.has("text")


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    return [path_lattice(_entries(document.get("sentences").items()), source) for document in documents]


def _entries(sentences: list[JsonValue]) -> list[Entry]:
    """A sentence can end in the middle of a word, as at the dot of 14.30."""
    pieces = []
    for sentence in sentences:
        pieces += [
            Entry(token.get("text").piece(), *token.span("start", "end"), token.get("confidence").number())
            for token in sentence.get("tokens").items()
        ] or as_pieces(phrase_words([], sentence.get("text").text(), sentence.span("start", "end")))
    return join_pieces(pieces)
