"""From a file's labels to words: what is no word, and which punctuation is attached to one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from tonfall_ingest.language import Spelling, load_spelling, shared_lists
from tonfall_ingest.lattice import Arc

_OPENING = '"„“”‚‘«»‹›(¿¡*'
_CLOSING = '.,;:!?…"„“”«»‹›)*–—'
_PUNCTUATION = _OPENING + _CLOSING + "-'’/"
_NOISE = re.compile(r"\[.*\]|\{.*\}|\+\+.*\+\+")
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_MASKED = re.compile(r"(\w*\*{3,})([.,;:!?]*)")
_NUMBERED = re.compile(r"\d{1,2}(\.\d{1,2})?")


@dataclass(frozen=True)
class Token:
    word: str
    spoken: bool = True
    mark: str = ""
    """The punctuation after the word. A token that is all punctuation has a mark and no word."""
    dotted: bool = False
    """An abbreviation or ordinal, whose standard spelling keeps the full stop."""


@lru_cache(maxsize=100_000)
def read_label(label: str, *, recognised: bool) -> Token:
    """`recognised` labels come from a recogniser, which has names for silence and numbers its variants."""
    lists = shared_lists("labels")
    if recognised:
        label = _VARIANT.sub("", label)
    if label.lower() in lists["nonwords"] or (recognised and label.lower() in lists["bare nonwords"]):
        return Token(label, spoken=False)
    if masked := _MASKED.fullmatch(label):
        return Token(masked[1], mark=masked[2])
    if not label.strip(_PUNCTUATION):
        return Token("", spoken=False, mark=label)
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
    return Token(bare, spoken=not noise, mark=word[len(bare) :])


def read_labels(labels: Sequence[str], language: str, *, recognised: bool) -> list[Token]:
    """One token for each label of a single path. Punctuation that stands alone joins the word before."""
    tokens = [read_label(label, recognised=recognised) for label in labels]
    spelling = load_spelling(language)
    last: int | None = None
    for place, token in enumerate(tokens):
        if token.spoken:
            last = place
            if token.mark.startswith(".") and _keeps_dot(tokens, place, spelling):
                tokens[place] = Token(token.word, mark=token.mark[1:], dotted=True)
        elif token.mark and last is not None:
            word = tokens[last]
            tokens[last] = Token(word.word, mark=word.mark + token.mark, dotted=word.dotted)
    return tokens


def _keeps_dot(tokens: Sequence[Token], place: int, spelling: Spelling) -> bool:
    word = tokens[place].word.lower()
    if word in spelling.abbreviations:
        return True
    if not (spelling.before_ordinals or spelling.after_ordinals) or not _NUMBERED.fullmatch(word):
        return False
    before = tokens[place - 1].word.lower() if place else ""
    after = tokens[place + 1].word.lower() if place + 1 < len(tokens) else ""
    return "." in word or before in spelling.before_ordinals or after in spelling.after_ordinals


def token_arc(source: int, target: int, token: Token) -> Arc:
    fields = {"mark": token.mark} if token.spoken and token.mark else None
    return Arc(source, target, token.word or "!NULL", token.spoken, dotted=token.dotted, fields=fields)


def label_arc(source: int, target: int, label: str, times: Sequence[float | None]) -> Arc:
    """A recogniser's link, which lasts from one node to the other."""
    word, spoken, mark = _link_label(label)
    arc = Arc(source, target, word, spoken, times[source], times[target])
    if mark:
        arc.fields = {"mark": mark}
    return arc


@lru_cache(maxsize=100_000)
def _link_label(label: str) -> tuple[str, bool, str]:
    token = read_label(label, recognised=True)
    return token.word or "!NULL", token.spoken, token.mark if token.spoken else ""
