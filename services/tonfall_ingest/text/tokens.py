"""From a file's labels to words: what is no word, and which punctuation is attached to one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Protocol

from tonfall_ingest.language import load_spelling, shared_lists
from tonfall_ingest.lattice import Arc
from tonfall_ingest.text.abbreviations import Dot, read_dot

_OPENING = '"„“”‚‘«»‹›(¿¡*'
_ONLY_OPENING = "„‚(¿¡"
_WIDE = "。，、；：！？"
_NARROW = str.maketrans(_WIDE, ".,,;:!?")
_CLOSING = '.,;:!?…"„“”«»‹›)*–—' + _WIDE
_UNSPACED = {*".,;:!?)"}
# These are parts of a word, as in "goin'" and "[noise]", unless a mark comes first.
_CLOSING_AFTER_MARK = re.compile(r"(?<=\w)[.,;:!?…]+['’‘\]}]+$")
_PUNCTUATION = _OPENING + _CLOSING + "-'’/"
_NOISE = re.compile(r"\[.*\]|\{.*\}|\+\+.*\+\+")
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_MASKED = re.compile(r"(\w*\*{3,})([.,;:!?]*)")


@dataclass(frozen=True)
class Token:
    word: str
    spoken: bool = True
    mark: str = ""
    """The punctuation after the word. A token that is all punctuation has a mark and no word."""
    dotted: bool = False
    """An abbreviation or ordinal, whose standard spelling keeps the full stop."""
    verbatim: str | None = None
    """As in an Edge."""
    note: bool = False


class Labelled(Protocol):
    label: str
    note: bool


@lru_cache(maxsize=100_000)
def read_label(label: str, *, recognised: bool) -> Token:
    """`recognised` labels come from a recogniser, which has names for silence and numbers its variants."""
    lists, label = shared_lists("labels"), label.rstrip()
    if recognised:
        label = _VARIANT.sub("", label)
    if label.lower() in lists["nonwords"] or (recognised and label.lower() in lists["bare nonwords"]):
        return Token(label, spoken=False)
    if masked := _MASKED.fullmatch(label):
        return Token(masked[1], mark=masked[2])
    if not label.strip(_PUNCTUATION):
        return Token("", spoken=False, mark=label.translate(_NARROW), verbatim=label)
    # A leading quote opens a quotation, unless it is the old spelling of an umlaut: "Ubung.
    umlaut = re.fullmatch(r'"[AOUaou](?:[^"]|"[aous])*', label) and (recognised or label[2:3].islower())
    word = label if umlaut else label.lstrip(_OPENING)
    bare = word.rstrip(_CLOSING)
    if len(bare) > 2 and bare[0] == bare[-1] == "'":
        bare = bare[1:-1].rstrip(_CLOSING)
        word = word[1:]
    noise = bare.lower() not in lists["words"] and (
        _NOISE.fullmatch(bare) or bare.lower() in lists["nonwords"]
    )
    if not noise and (closing := _CLOSING_AFTER_MARK.search(bare)):
        bare = bare[: closing.start()]
    mark = word[len(bare) :].translate(_NARROW)
    return Token(bare, spoken=not noise, mark=mark, verbatim=None if label == bare + mark else label)


def read_labels(labels: Sequence[str], language: str, *, recognised: bool) -> list[Token]:
    """One token for each label of a single path. Punctuation that stands alone joins a word beside it."""
    return _on_path([read_label(label, recognised=recognised) for label in labels], labels, language)


def read_entries(entries: Sequence[Labelled], language: str, *, recognised: bool) -> list[Token]:
    """As `read_labels`, for a file: a noise in square brackets is a note too."""
    tokens = [read_label(entry.label, recognised=recognised) for entry in entries]
    for place, (entry, token) in enumerate(zip(entries, tokens, strict=True)):
        if entry.note:
            tokens[place] = Token(entry.label, spoken=False, note=True)
        elif not token.spoken and token.word.startswith("["):
            tokens[place] = replace(token, note=True)
    return _on_path(tokens, [entry.label for entry in entries], language)


def _on_path(tokens: list[Token], labels: Sequence[str], language: str) -> list[Token]:
    """A label from running text brings its own white space."""
    # Recognisers give a comma as an item of its own, and mean no space before it.
    spaces = ["" if not token.word and token.mark in _UNSPACED else " " for token in tokens[1:]]
    pieces = [
        label if label[-1:].isspace() else (token.verbatim or token.word + token.mark) + space
        for label, token, space in zip(labels, tokens, [*spaces, ""], strict=False)
    ]
    return _in_context(tokens, _without_noises(tokens, pieces), language)


def read_text(pieces: Sequence[str], language: str) -> list[Token]:
    """For a request's labels, each with the white space after it. Its noises stay in `verbatim`."""
    return _in_context([read_label(piece, recognised=False) for piece in pieces], pieces, language)


def _without_noises(tokens: Sequence[Token], pieces: Sequence[str]) -> list[str]:
    """A noise's mark stays, on the word before it."""
    kept, last = list(pieces), None
    for place, token in enumerate(tokens):
        if token.spoken or not token.word:
            if last is not None and place > last + 1 and not token.word and token.mark in _UNSPACED:
                kept[last] = kept[last].rstrip()
            last = place
            continue
        kept[place] = ""
        if last is not None and token.mark and not tokens[last].mark:
            kept[last] = f"{kept[last].rstrip()}{token.mark} "
    return kept


def _in_context(tokens: list[Token], pieces: Sequence[str], language: str) -> list[Token]:
    """Each piece is a token's share of the text. One that is no word goes to the word before, or after."""
    spelling = load_spelling(language)
    words = [place for place, token in enumerate(tokens) if token.spoken]
    written = ["", *(tokens[place].word + tokens[place].mark for place in words), ""]
    first = 0
    for number, (place, following) in enumerate(pairwise([*words, len(tokens)])):
        token = tokens[place]
        mark, dotted = token.mark, False
        if mark.startswith("."):
            dot = read_dot(written[number], token.word, mark, written[number + 2], spelling)
            mark, dotted = mark[1:] if dot is Dot.WORD else mark, dot is not Dot.MARK
        end = place + 1
        while end < following and (following == len(tokens) or not _opens(tokens[end], mark)):
            mark, end = mark + tokens[end].mark, end + 1
        text = "".join(pieces[first:end])
        text = text[:-1] if text.endswith(" ") and not text[-2].isspace() else text
        verbatim = None if text == token.word + mark else text
        if (mark, dotted, verbatim) != (token.mark, False, token.verbatim):
            tokens[place] = Token(token.word, mark=mark, dotted=dotted, verbatim=verbatim)
        first = end
    return tokens


def _opens(token: Token, mark: str) -> bool:
    """Whether punctuation that stands alone after this mark belongs to the word that follows."""
    opening = _ONLY_OPENING + "-–—" * mark.endswith((".", "?", "!"))
    return not token.word and bool(token.mark) and not token.mark.strip(opening)


def _fields(token: Token) -> dict[str, str] | None:
    if token.note:
        return {"verbatim": token.word}
    if not (token.spoken and (token.mark or token.verbatim)):
        return None
    return {name: value for name in ("mark", "verbatim") if (value := getattr(token, name))}


def token_arc(source: int, target: int, token: Token) -> Arc:
    return Arc(
        source, target, token.word or "!NULL", token.spoken, dotted=token.dotted, fields=_fields(token)
    )


def label_arc(source: int, target: int, label: str, times: Sequence[float | None]) -> Arc:
    """A recogniser's link, which lasts from one node to the other."""
    word, spoken, fields = _link_label(label)
    arc = Arc(source, target, word, spoken, times[source], times[target])
    if fields:
        arc.fields = dict(fields)
    return arc


@lru_cache(maxsize=100_000)
def _link_label(label: str) -> tuple[str, bool, dict[str, str] | None]:
    token = read_label(label, recognised=True)
    return token.word or "!NULL", token.spoken, _fields(token)
