"""A segment that is translated in part: its reliable chunks, and between gaps what is known of the others."""

from collections.abc import Mapping, Sequence

from tonfall.turn import Word
from tonfall_transfer.checks.source import german_facts
from tonfall_transfer.engines.deep import Chunk, join, spoken_words
from tonfall_transfer.engines.templates import Phrase
from tonfall_transfer.generation import english
from tonfall_transfer.nodes import GAP
from tonfall_transfer.rules.lexicon import Entry, entries

_LEAST_TRANSLATED = 0.5  # of a segment's words; with this much, its chunks say more than a template
_INFORMATIVE_SORTS = {"noun", "name", "number", "time", "verdict"}
_CLAUSE_BOUND_SORTS = {
    "wh",
    "pronoun",
    "pronominal",
    "direction",
}  # on their own, they show that one was missed


def _is_reliable(chunk: Chunk, later: Sequence[Chunk], *, whole: bool) -> bool:
    """A fragment may lack its verb, which in German comes last; beside a gap, a lone adverb says nothing."""
    if chunk.text is None or chunk.tree is None or chunk.text.count(GAP) > 1:
        return False
    content = chunk.tree.first("content")
    if not chunk.fragment or content is None:
        return True
    if content.kind == "ellipsis":
        sorts = {sort for node in content.walk() for sort in node.sorts}
        return bool(sorts & _INFORMATIVE_SORTS) or (whole and sorts.isdisjoint(_CLAUSE_BOUND_SORTS))
    unfinished = any(other.text is None or other.dependent for other in later)
    return not (chunk.fragment == "open" and unfinished and chunk.auxiliary)


def _gloss(chunk: Chunk, words: Sequence[Word]) -> Entry | None:
    """The entry of unparsed words that need no parse, since they only link, answer, qualify or name."""
    spoken = " ".join(spoken_words(words, chunk.span))
    categories = ("connective", "discourse", "adverb", *(("noun", "name") if spoken[:1].isupper() else ()))
    entry = next(
        filter(None, (entries().get((category, spoken.casefold())) for category in categories)), None
    )
    if chunk.tree is not None or chunk.text is not None or entry is None or entry.sorts & _CLAUSE_BOUND_SORTS:
        return None
    return entry if entry.category != "connective" or "linking" in entry.sorts else None


def _texts(chunks: Sequence[Chunk], words: Sequence[Word]) -> list[str | None]:
    """Each chunk's English, if that can be trusted although others failed."""
    texts: list[str | None] = []
    glosses = [_gloss(chunk, words) for chunk in chunks]
    whole = all(chunk.text is not None or gloss for chunk, gloss in zip(chunks, glosses, strict=True))
    for place, chunk in enumerate(chunks):
        lost = texts[-1:] == [None] and spoken_words(words, chunks[place - 1].span) and not glosses[place - 1]
        reliable = _is_reliable(chunk, chunks[place + 1 :], whole=whole) and not (chunk.dependent and lost)
        texts.append(chunk.text if reliable or chunk.text == "" else None)
    for place, gloss in enumerate(glosses):
        following = texts[place + 1] if place + 1 < len(texts) else GAP
        if gloss and gloss.category == "connective":  # it goes with a false start, or into a gap
            texts[place] = following and gloss.english
        elif gloss and whole:
            texts[place] = gloss.english
    return texts


def partial_translation(
    chunks: Sequence[Chunk],
    phrases: Mapping[tuple[int, int], Sequence[Phrase]],
    words: Sequence[Word],
    *,
    question: bool,
) -> str:
    """Empty if too little is translated."""
    parts: list[tuple[str, str]] = []
    translated, has_clause = 0, False
    for chunk, text in zip(chunks, _texts(chunks, words), strict=True):
        spoken = spoken_words(words, chunk.span)
        if text is not None:
            translated, has_clause = translated + len(spoken), has_clause or chunk.clause
            mark = "," if chunk.fragment == "open" else chunk.mark
            if gloss := _gloss(chunk, words):
                closes = chunk is chunks[-1] and not question
                mark = "" if gloss.category == "connective" else "." if closes else ","
            parts += [(text, mark)] if text else []
            continue
        if parts and parts[-1][1] == ",":
            parts[-1] = (parts[-1][0], "")
        known = [phrase.text for phrase in phrases.get(chunk.span, ())]
        known += [english.function_word("negation")] * german_facts(spoken).negations
        for said in (GAP, *(said for phrase in known for said in (phrase, GAP))):
            if parts[-1:] != [(said, "")]:
                parts.append((said, ""))
    total = sum(len(spoken_words(words, chunk.span)) for chunk in chunks)
    if translated < _LEAST_TRANSLATED * total and not has_clause:
        return ""
    text = join(parts)
    return text.rstrip(",") + "?" if question and not text.endswith("?") else text
