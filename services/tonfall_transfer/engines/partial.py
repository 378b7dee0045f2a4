"""A segment that is translated in part: its sound pieces, and between gaps what is known of the others."""

from collections.abc import Mapping, Sequence

from tonfall.turn import Word
from tonfall_transfer.checks.facts import german_facts
from tonfall_transfer.engines.deep import Piece, join, spoken_words
from tonfall_transfer.engines.templates import Phrase
from tonfall_transfer.nodes import GAP
from tonfall_transfer.rules.lexicon import Entry, entries

_MOSTLY = 0.5  # of a segment's words; with this much translated, its pieces say more than a template
_TELLING = {"noun", "name", "number", "time", "verdict"}
_OF_A_CLAUSE = {"wh", "pronoun", "pronominal", "direction"}  # on their own, they show that one was missed


def _is_sound(piece: Piece, later: Sequence[Piece], *, whole: bool) -> bool:
    """A fragment may lack its verb, which in German comes last; beside a gap, a lone adverb says nothing."""
    if piece.text is None or piece.tree is None or piece.text.count(GAP) > 1:
        return False
    content = piece.tree.first("content")
    if not piece.fragment or content is None:
        return True
    if content.kind == "ellipsis":
        sorts = {sort for node in content.walk() for sort in node.sorts}
        return bool(sorts & _TELLING) or (whole and sorts.isdisjoint(_OF_A_CLAUSE))
    unfinished = any(other.text is None or other.dependent for other in later)
    return not (piece.fragment == "open" and unfinished and piece.auxiliary)


def _gloss(piece: Piece, words: Sequence[Word]) -> Entry | None:
    """The entry of unparsed words that need no parse, since they only link, answer, qualify or name."""
    spoken = " ".join(spoken_words(words, piece.span))
    categories = ("connective", "discourse", "adverb", *(("noun", "name") if spoken[:1].isupper() else ()))
    entry = next(
        filter(None, (entries().get((category, spoken.casefold())) for category in categories)), None
    )
    if piece.tree is not None or piece.text is not None or entry is None or entry.sorts & _OF_A_CLAUSE:
        return None
    return entry if entry.category != "connective" or "linking" in entry.sorts else None


def _texts(pieces: Sequence[Piece], words: Sequence[Word]) -> list[str | None]:
    """Each piece's English, if that can be trusted although others failed."""
    texts: list[str | None] = []
    glosses = [_gloss(piece, words) for piece in pieces]
    whole = all(piece.text is not None or gloss for piece, gloss in zip(pieces, glosses, strict=True))
    for place, piece in enumerate(pieces):
        lost = texts[-1:] == [None] and spoken_words(words, pieces[place - 1].span) and not glosses[place - 1]
        sound = _is_sound(piece, pieces[place + 1 :], whole=whole) and not (piece.dependent and lost)
        texts.append(piece.text if sound or piece.text == "" else None)
    for place, gloss in enumerate(glosses):
        following = texts[place + 1] if place + 1 < len(texts) else GAP
        if gloss and gloss.category == "connective":  # it goes with a false start, or into a gap
            texts[place] = following and gloss.english
        elif gloss and whole:
            texts[place] = gloss.english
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
            mark = "," if piece.fragment == "open" else piece.mark
            if gloss := _gloss(piece, words):
                closes = piece is pieces[-1] and not question
                mark = "" if gloss.category == "connective" else "." if closes else ","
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
