"""Plain text: one utterance, split at white space."""

import re

from tonfall_ingest.lattice import MOST_EDGES, Lattice, Source
from tonfall_ingest.text.tokens import read_labels, token_arc

_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|File type)|.*-->", re.I | re.S)


def recognises(text: str) -> bool:
    """Prose is mostly words; other recognisers' formats are full of numbers and equals signs."""
    labels = text[:20_000].split()
    odd = sum(bool(re.search(r"=|\d\.\d\d|^[-\d.,_]+$", label)) for label in labels)
    share = 4 if "\n" in text[:20_000].strip() else 2  # one sentence can be full of dates
    return not _MARKUP.match(text[:2000]) and odd <= max(2, len(labels) // share) and odd < len(labels)


def read(source: Source) -> list[Lattice]:
    labels = source.text.split(maxsplit=MOST_EDGES)
    source.check_size(len(labels))
    tokens = read_labels(labels, source.language, recognised=False)
    tokens = [token for token in tokens if token.word]
    if not tokens:
        raise source.fault("there are no words in it")
    arcs = [token_arc(place, place + 1, token) for place, token in enumerate(tokens)]
    return [Lattice([None] * (len(arcs) + 1), arcs)]
