"""Choosing a segment's translation: each engine in turn, under the guard."""

from collections.abc import Sequence

from tonfall._turn import Segment, Word
from tonfall._turn.meaning import Semantics, Translation
from tonfall_transfer import deep, guard
from tonfall_transfer.deep import Piece
from tonfall_transfer.nodes import GAP, UntranslatableError


def spoken(words: Sequence[Word], span: tuple[int, int]) -> list[str]:
    return [word.normal for word in words[slice(*span)]]


def pieces_of(segment: Segment, semantics: Semantics, words: Sequence[Word]) -> list[Piece]:
    """The segment's utterances in English. One that the guard objects to has no text."""
    try:
        trees = deep.german_trees(semantics, words, segment.act)
    except UntranslatableError as error:
        return [Piece(segment.span, None, fault=str(error))]
    pieces = []
    for piece in map(deep.translate_utterance, trees):
        if piece.text and (fault := guard.objection(spoken(words, piece.span), piece.text, question=None)):
            piece = Piece(piece.span, None, piece.mark, fault=f"guard: {fault}: {piece.text}")
        pieces.append(piece)
    pieces += [Piece(span, None, fault="no parse") for span in semantics.gaps]
    return sorted(pieces, key=lambda piece: piece.span)


def translate(segment: Segment, words: Sequence[Word]) -> Translation:
    semantics = segment.semantics or Semantics(gaps=[segment.span])
    pieces = pieces_of(segment, semantics, words)
    if all(piece.text is not None and GAP not in piece.text and not piece.fragment for piece in pieces):
        text = deep.join([(piece.text, piece.mark) for piece in pieces if piece.text])
        if not guard.objection(spoken(words, segment.span), text, question=semantics.mood == "question"):
            return Translation(text=text, engine="deep")
    return Translation(text=GAP, engine="none")
