"""Finds the words that a speaker broke off or said again: the reparanda."""

from collections.abc import Callable, Sequence

_LONGEST_REPEAT = 3
_LONGEST_FRAGMENT = 2  # letters
_LONGEST_SLIP = 4  # letters: an article or a pronoun, not a day or a name


def find_reparanda(
    words: Sequence[str], is_word: Callable[[str], bool], is_determiner: Callable[[str], bool]
) -> list[range]:
    """Broken words (`g morgen`, `Diens- Mittwoch`), and stretches that the next words start over
    (`wir können wir können`, `Bahn Bahnhof`, `mit den mit der`, `at the at my`).

    The parser may step over them, at a cost; `die die` can also be good grammar.
    """
    found = []
    for first, word in enumerate(words[:-1]):
        broken = word.endswith("-") or (len(word) <= _LONGEST_FRAGMENT and not is_word(word))
        for length in range(1, _LONGEST_REPEAT + 1):
            said, again = words[first : first + length], words[first + length : first + 2 * length]
            if (broken and length == 1) or (len(again) == length and _is_restart(said, again, is_determiner)):
                found.append(range(first, first + length))
    return found


def _is_restart(said: Sequence[str], again: Sequence[str], is_determiner: Callable[[str], bool]) -> bool:
    old, new = said[-1].rstrip("-"), again[-1]
    if said[:-1] != again[:-1]:
        return False
    slip = max(len(old), len(new)) <= _LONGEST_SLIP and old[:1] == new[:1]
    return new.startswith(old) or (len(said) > 1 and (slip or (is_determiner(old) and is_determiner(new))))
