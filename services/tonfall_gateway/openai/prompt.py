"""The names and terms in a `prompt`, which may be a list of them, or prose such as the transcript so far."""

import re

_MOST_TERMS = 100  # Whisper reads 224 tokens of a prompt, at its end
_LONGEST_PROMPT = 4000  # characters
_LONGEST_TERM = 100  # characters
_MOST_WORDS = 4  # of a term in a list
_SENTENCE_END = re.compile(r"(?<=[.!?:…])\s+")
_AROUND = ".!?:…\"'„“”‚‘’«»()[] \t"


def prompt_terms(prompt: str) -> list[str]:
    """The result will be spelt as these are, so no word counts whose capital may only start a sentence."""
    sentences = _SENTENCE_END.split(prompt[-_LONGEST_PROMPT:].strip())
    terms = [term for sentence in sentences for term in _listed(sentence) or _names(sentence)]
    return list(dict.fromkeys(term for term in terms if 1 < len(term) <= _LONGEST_TERM))[-_MOST_TERMS:]


def _parts(sentence: str) -> list[list[str]]:
    """The words between commas."""
    parts = ([word.strip(_AROUND) for word in part.split()] for part in re.split(r"[,;\n]", sentence))
    return [words for part in parts if (words := [word for word in part if word])]


def _listed(sentence: str) -> list[str]:
    """The items, if this is a list: they are short, and have capitals, unless it has no final mark."""
    parts = _parts(sentence)
    if any(len(words) > _MOST_WORDS for words in parts):
        return []
    if sentence.endswith(tuple(".!?:…")):
        is_list = len(parts) > 1 and all(word != word.lower() for words in parts for word in words)
    else:
        is_list = len(parts) > 1 or len(sentence.split()) == 1 or sentence.istitle()
    return [" ".join(words) for words in parts] if is_list else []


def _names(sentence: str) -> list[str]:
    """The words that have a capital for another reason than their place."""
    words = [word for part in _parts(sentence) for word in part]
    return [
        word
        for place, word in enumerate(words)
        if any(map(str.isupper, word if place else word[1:])) and not re.fullmatch(r"I(['’]\w+)?", word)
    ]
