"""Disfluencies that a translation leaves out: words broken off, and false starts."""

from collections.abc import Sequence

from tonfall.turn import Word
from tonfall_transfer.nodes import Node
from tonfall_transfer.rules.lexicon import entries

_REPAIR_REACH = 3  # words from a broken word to its repair
_SHARED_LETTERS = 3  # letters that a garbled noun shares with its repair; others need one more, as in `ver-`
_LONGEST_FALSE_START = 6  # words
_LONGEST_WORD_FRAGMENT = 2  # letters of a word that was broken off and never finished


def drop_broken_words(tree: Node, words: Sequence[Word]) -> None:
    """The grammar takes the "Fra" of "die Fra Frage" for a name. No lexicon has it, and a later word does."""
    for node in list(tree.walk()):
        unknown = node.kind in ("noun", "name", "property", "adverb") and "known" not in node.sorts
        if unknown and all(child.role == "determiner" for child in node.children):
            later = [word.normal for word in words[node.span[1] :][:_REPAIR_REACH]]
            if node.spoken and _is_repaired(node.spoken, later):
                node.detach()


def _is_repaired(broken: str, later: Sequence[str]) -> bool:
    """Case counts, so that "Ute" is no part of "heute", nor "Ben" of "benutzt"."""
    alike = broken[: _SHARED_LETTERS if broken[0].isupper() else _SHARED_LETTERS + 1]
    garbled = any(word.startswith(alike) and word != broken for word in later[:1])
    return garbled or any(word.startswith(broken) and word != broken for word in later)


def _sorts(word: str) -> frozenset[str]:
    entry = entries().get(("light", word.casefold()))
    return entry.sorts if entry else frozenset()


def is_word_fragment(word: str) -> bool:
    listed = ("light", "noun", "connective")
    return (
        len(word) <= _LONGEST_WORD_FRAGMENT
        and word.isalpha()
        and all((c, word.casefold()) not in entries() for c in listed)
    )


def only_light_words(spoken: Sequence[str]) -> bool:
    """Whether these are only the light words with which a sentence begins."""
    return 0 < len(spoken) <= _LONGEST_FALSE_START and all(
        _sorts(word) or is_word_fragment(word) for word in spoken
    )


def is_replaced(spoken: Sequence[str], following: Sequence[str]) -> bool:
    """A preposition or an article that gives way to another: "in, am Montag"."""
    shared = _sorts(spoken[0]) & _sorts("".join(following[:1]))
    return not shared.isdisjoint(("preposition", "article"))


def repeats_modal(spoken: Sequence[str], following: Sequence[str]) -> bool:
    """Its modal verb opens the next clause again: "da können wir, das können wir machen"."""
    modals = {word.casefold() for word in spoken if "modal" in _sorts(word)}
    return not modals.isdisjoint(word.casefold() for word in following[:_REPAIR_REACH])
