"""The deep engine: each utterance of a DRS through the transfer rules and the generator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tonfall._lang.punctuation import capitalise
from tonfall.stage import is_spoken_word
from tonfall.turn import Segment, Semantics, Word
from tonfall_transfer.checks.guard import find_mismatch
from tonfall_transfer.engines.disfluencies import (
    drop_broken_words,
    is_replaced,
    is_word_fragment,
    only_light_words,
    repeats_modal,
)
from tonfall_transfer.generation import generator
from tonfall_transfer.nodes import GAP, Node, UntranslatableError, read_utterances
from tonfall_transfer.rules.lookup import assign_sorts
from tonfall_transfer.rules.rewriting import transfer


@dataclass(frozen=True)
class Chunk:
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


def _translate_utterance(tree: Node) -> Chunk:
    """A word that the lexicon lacks leaves a gap in the text."""
    content = tree.first("content")
    form = content.features.get("form", "main") if content and "event" in content.sorts else None
    chunk = Chunk(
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
        return replace(chunk, text=generator.utterance(tree))
    except UntranslatableError as error:
        return replace(chunk, fault=str(error))


def spoken_words(words: Sequence[Word], span: tuple[int, int]) -> list[str]:
    return [word.normal for word in words[slice(*span)] if is_spoken_word(word.normal)]


def word_before(words: Sequence[Word], span: tuple[int, int]) -> str:
    return words[span[0] - 1].normal if span[0] else ""


def translate_chunks(segment: Segment, semantics: Semantics, words: Sequence[Word]) -> list[Chunk]:
    """The segment's utterances and gaps. An utterance that the guard objects to has no text."""
    chunks, gaps = [], list(semantics.gaps)
    for chunk in map(_translate_utterance, german_trees(semantics, words, segment.act)):
        spoken, before = spoken_words(words, chunk.span), word_before(words, chunk.span)
        if chunk.text and (fault := find_mismatch(spoken, chunk.text, before=before)):
            chunk = replace(chunk, text=None, fault=f"guard: {fault}")
        if chunk.text and (inside := [gap for gap in gaps if chunk.span[0] <= gap[0] < chunk.span[1]]):
            gaps = [gap for gap in gaps if gap not in inside]
            chunk = chunk if GAP in chunk.text else replace(chunk, text=f"{chunk.text} {GAP}")
        chunks.append(chunk)
    chunks += [Chunk(span, fault="no parse") for span in gaps]
    return _without_false_starts(sorted(chunks, key=lambda chunk: chunk.span), words)


def _is_false_start(chunk: Chunk, following: Chunk, words: Sequence[Word]) -> bool:
    spoken, start = spoken_words(words, chunk.span), spoken_words(words, following.span)
    if chunk.text is not None and GAP not in chunk.text:
        return only_light_words(spoken) and repeats_modal(spoken, start)
    if spoken and [word.casefold() for word in spoken] == [word.casefold() for word in start[: len(spoken)]]:
        return True
    restarted = following.clause and not following.dependent
    return only_light_words(spoken) and (restarted or is_replaced(spoken, start))


def _without_false_starts(chunks: list[Chunk], words: Sequence[Word]) -> list[Chunk]:
    """A sentence that was given up before it said anything needs no English, and leaves no gap."""
    following: Chunk | None = None
    translated = any(chunk.text for chunk in chunks)
    for place, chunk in reversed(list(enumerate(chunks))):
        said = [word.normal for word in words[slice(*chunk.span)]]
        broken = translated and chunk.text is None and all(map(is_word_fragment, said))
        if broken or (following is not None and _is_false_start(chunk, following, words)):
            chunks[place] = Chunk(chunk.span, "", fragment=chunk.fragment)
        elif chunk.text is None or GAP in chunk.text:
            following = None
        elif following is None or (chunk.tree and chunk.tree.first("content")):
            following = chunk
    return chunks


def _with_mark(text: str, mark: str) -> str:
    """The stop of "p.m." also ends the sentence."""
    return text if mark == "." and text.endswith(".") else text + mark


def join(chunks: Sequence[tuple[str, str]]) -> str:
    """Texts with their marks, as sentences. The first gets no capital, since it may continue another."""
    text = ""
    for chunk, mark in chunks:
        text += " " + _with_mark(capitalise(chunk) if text.endswith((".", "?")) else chunk, mark)
    return text.strip()
