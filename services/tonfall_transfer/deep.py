"""The deep engine: each utterance of a DRS through the transfer rules and the generator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tonfall._text import capitalise
from tonfall._turn import Word
from tonfall._turn.meaning import Semantics
from tonfall_transfer import generator
from tonfall_transfer.lexicon import assign_sorts
from tonfall_transfer.nodes import Node, UntranslatableError, read_utterances
from tonfall_transfer.rules import transfer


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
    fault: str = ""
    """Why there is no text."""
    tree: Node | None = None
    """As far as transfer got with it."""


def german_trees(semantics: Semantics, words: Sequence[Word], act: str) -> list[Node]:
    trees = read_utterances(semantics, words)
    for tree in trees:
        tree.features["last"] = "+" if tree is trees[-1] else ""
        assign_sorts(tree)
        for node in tree.walk():
            node.features["act"] = act
    return trees


def translate_utterance(tree: Node) -> Piece:
    """A word that the lexicon lacks leaves a gap in the text."""
    content = tree.first("content")
    form = content.features.get("form", "main") if content and "event" in content.sorts else None
    piece = Piece(
        tree.span,
        mark="?" if tree.source == "question" else "," if "continued" in tree.features else ".",
        fragment=tree.features.get("fragment", ""),
        clause=form in ("main", "verb-first", "subordinate"),
        dependent=form in ("bare", "infinitive") or (form == "verb-first" and tree.source == "statement"),
        tree=tree,
    )
    try:
        transfer(tree)
        return replace(piece, text=generator.utterance(tree))
    except UntranslatableError as error:
        return replace(piece, fault=str(error))


def closed(text: str, mark: str) -> str:
    """The stop of "p.m." also ends the sentence."""
    return text if mark == "." and text.endswith(".") else text + mark


def join(pieces: Sequence[tuple[str, str]]) -> str:
    """Texts with their marks, as sentences. The first gets no capital, since it may continue another."""
    text = ""
    for piece, mark in pieces:
        text += " " + closed(capitalise(piece) if text.endswith((".", "?")) else piece, mark)
    return text.strip()
