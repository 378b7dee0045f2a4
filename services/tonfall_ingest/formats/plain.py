"""Plain text: one utterance, split at white space."""

import re
from itertools import islice

from tonfall_ingest.lattice import MOST_EDGES, Lattice, Source
from tonfall_ingest.text.tokens import Token, read_text, token_arc

_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|File type)|.*-->", re.I | re.S)


def recognises(text: str) -> bool:
    """Prose is mostly words; other recognisers' formats are full of numbers and equals signs."""
    labels = text[:20_000].split()
    odd = sum(bool(re.search(r"=|\d\.\d\d|^[-\d.,_]+$", label)) for label in labels)
    share = 4 if "\n" in text[:20_000].strip() else 2  # one sentence can be full of dates
    return not _MARKUP.match(text[:2000]) and odd <= max(2, len(labels) // share) and odd < len(labels)


def read(source: Source) -> list[Lattice]:
    """A file's line breaks are layout, and its noises are no part of the text."""
    pieces = _pieces(re.sub(r"\s+", " ", source.text, flags=re.ASCII), source)
    return [_lattice(read_text(pieces, source.language, noises=False), source)]


def read_request_text(source: Source) -> Lattice:
    """A request's `text` has no markup, so all of it can come back."""
    return _lattice(read_text(_pieces(source.text, source), source.language, noises=True), source)


def _pieces(text: str, source: Source) -> list[str]:
    """Each label with the white space after it."""
    pieces = [found[0] for found in islice(re.finditer(r"\S+\s*", text.strip()), MOST_EDGES + 1)]
    source.check_size(len(pieces))
    return pieces


def _lattice(tokens: list[Token], source: Source) -> Lattice:
    tokens = [token for token in tokens if token.word]
    if not tokens:
        raise source.fault("there are no words in it")
    arcs = [token_arc(place, place + 1, token) for place, token in enumerate(tokens)]
    return Lattice([None] * (len(arcs) + 1), arcs)
