"""Choosing a segment's translation: each engine in turn, until the guard lets one pass."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from tonfall._errors import TonfallError
from tonfall._text import is_spoken_word
from tonfall._turn import Segment, Word
from tonfall._turn.meaning import Engine, Semantics, Translation
from tonfall_transfer import deep, shallow
from tonfall_transfer.deep import Piece
from tonfall_transfer.delivery import breaks, emphasis
from tonfall_transfer.guard import is_english, objection
from tonfall_transfer.nodes import GAP, Node, UntranslatableError

if TYPE_CHECKING:
    from tonfall_transfer.neural import Translator

_MOSTLY = 0.5  # of a segment's words; with this much translated, its clauses say more than a template


def _spoken(words: Sequence[Word], span: tuple[int, int]) -> list[str]:
    return [word.normal for word in words[slice(*span)] if is_spoken_word(word.normal)]


def pieces_of(segment: Segment, semantics: Semantics, words: Sequence[Word]) -> list[Piece]:
    """The segment's utterances and gaps. An utterance that the guard objects to has no text."""
    pieces = []
    for piece in map(deep.translate_utterance, deep.german_trees(semantics, words, segment.act)):
        if piece.text and (fault := objection(_spoken(words, piece.span), piece.text)):
            piece = replace(piece, text=None, fault=f"guard: {fault}")
        pieces.append(piece)
    pieces += [Piece(span, fault="no parse") for span in semantics.gaps]
    return sorted(pieces, key=lambda piece: piece.span)


def _sound(pieces: Sequence[Piece]) -> list[Piece]:
    """The pieces that can be trusted although others failed."""
    sound: list[Piece] = []
    for place, piece in enumerate(pieces):
        cut_off = piece.dependent and place > 0 and pieces[place - 1] not in sound
        broken = piece.fragment == "open" or (piece.fragment and not piece.clause)
        if piece.text is not None and piece.text.count(GAP) < 2 and not cut_off and not broken:
            sound.append(piece)
    return sound


def _patchwork(
    segment: Segment, semantics: Semantics, pieces: Sequence[Piece], words: Sequence[Word]
) -> tuple[str, float]:
    """The sound pieces, with the phrases of the others between gaps; and the share of words in the former."""
    trees = {tree.span: tree for tree in deep.german_trees(semantics, words, segment.act)}
    parts: list[tuple[str, str]] = []
    sound = _sound(pieces)
    for piece in pieces:
        if piece in sound:
            parts += [(piece.text, piece.mark)] if piece.text else []
            continue
        found = shallow.phrases(trees[piece.span]) if piece.span in trees else ()
        for text in (GAP, *(text for phrase in found for text in (phrase.text, GAP))):
            if parts[-1:] != [(text, "")]:
                parts.append((text, ""))
    text = deep.join(parts)
    if semantics.mood == "question" and not text.endswith("?"):
        text = text.rstrip(",") + "?"
    told = sum(len(_spoken(words, piece.span)) for piece in sound)
    return text, told / max(len(_spoken(words, segment.span)), 1)


def neural_model() -> "Translator | None":
    """The model that `TONFALL_NEURAL_MODEL` names, if any."""
    if not (name := os.environ.get("TONFALL_NEURAL_MODEL")):
        return None
    try:
        from tonfall_transfer.neural import translator

        return translator(name, os.environ.get("TONFALL_NEURAL_PREFIX"))
    except ImportError as error:
        needed = error.name or "another package"
        message = f"TONFALL_NEURAL_MODEL needs {needed}; in Tonfall's folder, run: pip install '.[neural]'"
        raise TonfallError("bad_setup", message) from error


def _neural(segment: Segment, semantics: Semantics, words: Sequence[Word]) -> Iterator[str]:
    """Nothing if the recogniser missed a word, since a model would hide the gap."""
    missed = any(not is_spoken_word(word.normal) for gap in semantics.gaps for word in words[slice(*gap)])
    if missed or (model := neural_model()) is None:
        return
    german = " ".join(token for token in segment.text.split() if is_spoken_word(token.rstrip(",.?")))
    german = german.rstrip(",.?") + ("?" if semantics.mood == "question" else ".")
    for text in model.translations(german):
        if is_english(text, german):
            yield text.removesuffix(".") + "," if semantics.mood == "continuation" else text


def _candidates(segment: Segment, semantics: Semantics, words: Sequence[Word]) -> Iterator[Translation]:
    pieces = pieces_of(segment, semantics, words)
    translated = [piece.tree for piece in pieces if piece.tree]

    def delivered(text: str, engine: Engine, trees: Sequence[Node] = translated) -> Translation:
        return Translation(
            text=text, engine=engine, emphasis=emphasis(text, trees), breaks=breaks(text, pieces, words)
        )

    if all(piece.text is not None and GAP not in piece.text and not piece.fragment for piece in pieces):
        yield delivered(deep.join([(p.text, p.mark) for p in pieces if p.text]), "deep")
    for text in _neural(segment, semantics, words):
        yield delivered(text, "neural")
    patchwork, share = _patchwork(segment, semantics, pieces, words)
    has_clause = any(piece.clause for piece in _sound(pieces))
    if share >= _MOSTLY or has_clause:
        yield delivered(patchwork, "shallow")
    trees = deep.german_trees(semantics, words, segment.act)
    for text in shallow.fill(segment, trees, words, question=semantics.mood == "question"):
        yield delivered(text, "shallow", trees)


def translate(segment: Segment, words: Sequence[Word]) -> Translation:
    semantics, spoken = segment.semantics or Semantics(gaps=[segment.span]), _spoken(words, segment.span)
    if not spoken:  # a hesitation needs no English; an unknown word leaves a gap
        return Translation(text=GAP if semantics.gaps else "", engine="none")
    try:
        for candidate in _candidates(segment, semantics, words):
            if not objection(spoken, candidate.text, question=semantics.mood == "question"):
                return candidate
    except UntranslatableError:  # the DRS is not one that these rules can read
        pass
    return Translation(text=GAP, engine="none")
