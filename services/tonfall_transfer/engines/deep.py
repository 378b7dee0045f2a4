"""The deep engine: each utterance of a DRS through the transfer rules and the generator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tonfall._lang.punctuation import capitalise
from tonfall.stage import is_spoken_word
from tonfall.turn import Segment, Semantics, Word
from tonfall_transfer.checks.guard import objection
from tonfall_transfer.engines.disfluencies import (
    drop_broken_words,
    is_echoed,
    is_replaced,
    is_stub,
    says_nothing,
)
from tonfall_transfer.generation import generator
from tonfall_transfer.nodes import GAP, Node, UntranslatableError, read_utterances
from tonfall_transfer.rules.lookup import assign_sorts
from tonfall_transfer.rules.rewriting import transfer


@dataclass(frozen=True)
class Piece:
    """An utterance in English, or a gap."""

    span: tuple[int, int]
    text: str | None = None
    """None where there is no translation; '' for words that need none."""
    mark: str = ","
    fragment: str = ""
    """For part of a partial parse: `open` if the words after it may belong to it, else `closed`."""
    clause: bool = False
    """Whether it has a finite verb."""
    dependent: bool = False
    """Whether it may be the end of a sentence whose start was cut off."""
    auxiliary: bool = False
    """Whether its verb could as well be waiting for another."""
    fault: str = ""
    """Why there is no text."""
    tree: Node | None = None
    """As far as transfer got with it."""


def german_trees(semantics: Semantics, words: Sequence[Word], act: str) -> list[Node]:
    trees = read_utterances(semantics, words)
    for tree in trees:
        tree.features["last"] = "+" if tree is trees[-1] else ""
        assign_sorts(tree)
        drop_broken_words(tree, words)
        for node in tree.walk():
            node.features["act"] = act
    return trees


def _translate_utterance(tree: Node) -> Piece:
    """A word that the lexicon lacks leaves a gap in the text."""
    content = tree.first("content")
    form = content.features.get("form", "main") if content and "event" in content.sorts else None
    piece = Piece(
        tree.span,
        mark="?" if tree.source == "question" else "," if "continued" in tree.features else ".",
        fragment=tree.features.get("fragment", ""),
        clause=form in ("main", "verb-first", "subordinate"),
        dependent=form in ("bare", "infinitive") or (form == "verb-first" and tree.source == "statement"),
        auxiliary=content is not None and "auxiliary" in content.sorts,
        tree=tree,
    )
    try:
        transfer(tree)
        return replace(piece, text=generator.utterance(tree))
    except UntranslatableError as error:
        return replace(piece, fault=str(error))


def spoken_words(words: Sequence[Word], span: tuple[int, int]) -> list[str]:
    return [word.normal for word in words[slice(*span)] if is_spoken_word(word.normal)]


def pieces_of(segment: Segment, semantics: Semantics, words: Sequence[Word]) -> list[Piece]:
    """The segment's utterances and gaps. An utterance that the guard objects to has no text."""
    pieces, gaps = [], list(semantics.gaps)
    for piece in map(_translate_utterance, german_trees(semantics, words, segment.act)):
        if piece.text and (fault := objection(spoken_words(words, piece.span), piece.text)):
            piece = replace(piece, text=None, fault=f"guard: {fault}")
        if piece.text and (inside := [gap for gap in gaps if piece.span[0] <= gap[0] < piece.span[1]]):
            gaps = [gap for gap in gaps if gap not in inside]
            piece = piece if GAP in piece.text else replace(piece, text=f"{piece.text} {GAP}")
        pieces.append(piece)
    pieces += [Piece(span, fault="no parse") for span in gaps]
    return _without_false_starts(sorted(pieces, key=lambda piece: piece.span), words)


def _is_false_start(piece: Piece, following: Piece, words: Sequence[Word]) -> bool:
    spoken, start = spoken_words(words, piece.span), spoken_words(words, following.span)
    if piece.text is not None and GAP not in piece.text:
        return says_nothing(spoken) and is_echoed(spoken, start)
    if spoken and [word.casefold() for word in spoken] == [word.casefold() for word in start[: len(spoken)]]:
        return True
    restarted = following.clause and not following.dependent
    return says_nothing(spoken) and (restarted or is_replaced(spoken, start))


def _without_false_starts(pieces: list[Piece], words: Sequence[Word]) -> list[Piece]:
    """A sentence that was given up before it said anything needs no English, and leaves no gap."""
    following: Piece | None = None
    translated = any(piece.text for piece in pieces)
    for place, piece in reversed(list(enumerate(pieces))):
        said = [word.normal for word in words[slice(*piece.span)]]
        stub = translated and piece.text is None and all(map(is_stub, said))
        if stub or (following is not None and _is_false_start(piece, following, words)):
            pieces[place] = Piece(piece.span, "", fragment=piece.fragment)
        elif piece.text is None or GAP in piece.text:
            following = None
        elif following is None or (piece.tree and piece.tree.first("content")):
            following = piece
    return pieces


def closed(text: str, mark: str) -> str:
    """The stop of "p.m." also ends the sentence."""
    return text if mark == "." and text.endswith(".") else text + mark


def join(pieces: Sequence[tuple[str, str]]) -> str:
    """Texts with their marks, as sentences. The first gets no capital, since it may continue another."""
    text = ""
    for piece, mark in pieces:
        text += " " + closed(capitalise(piece) if text.endswith((".", "?")) else piece, mark)
    return text.strip()
