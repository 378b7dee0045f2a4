"""Entries for words that the lexicon lacks, from those of their parts and affixes.lexicon."""

from dataclasses import replace
from functools import cache, lru_cache

from tonfall._lang.punctuation import capitalise
from tonfall_transfer.data import GERMAN
from tonfall_transfer.generation import english
from tonfall_transfer.rules.lexicon import Entry, entries

_SHORTEST_PART = 3  # letters in either half of a compound


@cache
def _affixes(category: str) -> list[tuple[str, Entry]]:
    found = [(word, entry) for (own, word), entry in entries().items() if own == category]
    return sorted(found, key=lambda pair: -len(pair[0]))


def _first_part(start: str) -> Entry | None:
    """A noun, a name or an adjective, with or without the sound that joins it to the next part."""
    stems = [start.removesuffix(joint) for joint, _ in reversed(_affixes("joint"))]
    for stem in (start, *stems, start + GERMAN.word("dropped ending")):
        for category in ("first", "noun", "name", "adjective"):
            entry = entries().get((category, stem))
            if entry is not None and entry.sorts.isdisjoint(("simple", "title")):
                return entry
    return None


def _compound(word: str) -> Entry | None:
    """`Hotelbuchung` is a `hotel booking`, and has the sorts of a booking."""
    for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
        head = entries().get(("noun", word[cut:]))
        if head is None or head.sorts & {"simple", "naming", "title"}:
            continue
        start = word[:cut].rstrip("-")
        unjoined = start.removesuffix(GERMAN.word("joint after compound"))
        if first := _first_part(start) or _compound(start) or _compound(unjoined):
            kind = "month" if "month" in first.sorts else "section" if "section" in head.sorts else "compound"
            order = GERMAN.table("derived english")[kind]
            return replace(head, english=order.format(first.english, head.english))
    return None


def _noun(word: str, spoken: str) -> Entry | None:
    if entry := _compound(word) or _compound(spoken.casefold()):
        return entry
    # "Fora-Hotel" and "Gildenhof" are names, though they end in a noun.
    for ending, entry in _affixes("ending"):
        if word.endswith(ending):
            return Entry("name", capitalise(spoken), entry.sorts, entry.features)
    if verb := entries().get(("verb", spoken.casefold())):
        gerund = english.verb_form(verb.english.replace(" ~", ""), "ing")
        return Entry("noun", gerund, frozenset(["mass"]), {"num": "sg"})
    stem = spoken.removesuffix(GERMAN.word("nominal adjective ending"))
    if stem != spoken and (adjective := entries().get(("adjective", stem.casefold()))):
        things = GERMAN.table("derived english")["nominal adjective"].format(adjective.english)
        return Entry("noun", things, frozenset(["mass"]), {"num": "sg"})
    return None


def _verb(word: str) -> Entry | None:
    """`rausholen` is `get out`."""
    for prefix, particle in _affixes("prefix"):
        base = entries().get(("verb", word.removeprefix(prefix))) if word.startswith(prefix) else None
        if base is not None and "action" in base.sorts and " " not in base.english:
            place = " ~ " if "transitive" in base.sorts else " "
            return replace(base, english=base.english + place + particle.english)
    return None


def _adjective(word: str) -> Entry | None:
    """A participle; a town's adjective; or a noun with a suffix, as in `preismäßig`."""
    for suffix, entry in _affixes("suffix"):
        if word.endswith(suffix) and (first := _first_part(word.removesuffix(suffix))):
            return Entry("adverb", entry.english.format(first.english), entry.sorts, entry.features)
    town = entries().get(("name", word.removesuffix(GERMAN.word("town adjective ending"))))
    if town and "city" in town.sorts:
        return Entry("adjective", town.english, frozenset(), {})
    weak = GERMAN.rewritten("past participle", word)
    candidates = {
        GERMAN.rewritten("present participle", word): "ing",
        weak: "participle",
        weak.replace(GERMAN.word("participle prefix"), "", 1): "participle",
    }
    for infinitive, form in candidates.items():
        if infinitive != word and (verb := entries().get(("verb", infinitive))):
            return Entry(
                "adjective", english.verb_form(verb.english.replace(" ~", ""), form), frozenset(), {}
            )
    return None


@lru_cache(maxsize=4096)
def derived(kind: str, word: str, spoken: str) -> Entry | None:
    if kind == "event":
        return _verb(word)
    if kind not in ("property", "adverb", "noun", "name"):
        return None
    entry = _adjective(word) if kind in ("property", "adverb") else _noun(word, spoken)
    if entry is None and "-" in word:  # "Holiday-Inn"
        return Entry("name", "-".join(map(capitalise, spoken.split("-"))), frozenset(), {})
    return entry
