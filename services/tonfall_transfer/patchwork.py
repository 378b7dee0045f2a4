"""A segment that is translated in part: its sound pieces, and between gaps what is known of the others."""

from collections.abc import Mapping, Sequence

from tonfall._turn import Word
from tonfall_transfer.deep import Piece, join, spoken_words
from tonfall_transfer.facts import german_facts
from tonfall_transfer.lexicon import entries
from tonfall_transfer.nodes import GAP
from tonfall_transfer.shallow import Phrase

_MOSTLY = 0.5  # of a segment's words; with this much translated, its pieces say more than a template
_TELLING = {"noun", "name", "number", "time", "verdict"}


def _is_sound(piece: Piece, later: Sequence[Piece]) -> bool:
    """A fragment may lack its verb, which in German comes last; a lone adverb says nothing."""
    if piece.text is None or piece.tree is None or piece.text.count(GAP) > 1:
        return False
    content = piece.tree.first("content")
    if not piece.fragment or content is None:
        return True
    if content.kind == "ellipsis":
        return any(node.sorts & _TELLING for node in content.walk())
    unfinished = any(other.text is None or other.dependent for other in later)
    return not (piece.fragment == "open" and unfinished and piece.auxiliary)


def _link(piece: Piece, words: Sequence[Word]) -> str | None:
    """A word that only links needs no parse."""
    entry = entries().get(("connective", " ".join(spoken_words(words, piece.span)).casefold()))
    return entry.english if entry is not None and "linking" in entry.sorts else None


def _texts(pieces: Sequence[Piece], words: Sequence[Word]) -> list[str | None]:
    """Each piece's English, if that can be trusted although others failed."""
    texts: list[str | None] = []
    for place, piece in enumerate(pieces):
        before = pieces[place - 1]
        lost = texts[-1:] == [None] and spoken_words(words, before.span) and not _link(before, words)
        sound = _is_sound(piece, pieces[place + 1 :]) and not (piece.dependent and lost)
        texts.append(piece.text if sound or piece.text == "" else None)
    for place, piece in enumerate(pieces):
        following = texts[place + 1] if place + 1 < len(texts) else GAP
        if piece.tree is None and piece.text is None and following is not None:
            link = _link(piece, words)
            texts[place] = link and (link if following else "")  # it goes with its false start
    return texts


def patchwork(
    pieces: Sequence[Piece],
    phrases: Mapping[tuple[int, int], Sequence[Phrase]],
    words: Sequence[Word],
    *,
    question: bool,
) -> str:
    """Empty if too little is translated."""
    parts: list[tuple[str, str]] = []
    told, has_clause = 0, False
    for piece, text in zip(pieces, _texts(pieces, words), strict=True):
        spoken = spoken_words(words, piece.span)
        if text is not None:
            told, has_clause = told + len(spoken), has_clause or piece.clause
            mark = "" if piece.tree is None else "," if piece.fragment == "open" else piece.mark
            parts += [(text, mark)] if text else []
            continue
        if parts and parts[-1][1] == ",":
            parts[-1] = (parts[-1][0], "")
        known = [phrase.text for phrase in phrases.get(piece.span, ())]
        known += ["not"] * german_facts(spoken).negations
        for said in (GAP, *(said for phrase in known for said in (phrase, GAP))):
            if parts[-1:] != [(said, "")]:
                parts.append((said, ""))
    total = sum(len(spoken_words(words, piece.span)) for piece in pieces)
    if told < _MOSTLY * total and not has_clause:
        return ""
    text = join(parts)
    return text.rstrip(",") + "?" if question and not text.endswith("?") else text
