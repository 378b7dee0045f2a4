"""Finds the words that a speaker broke off or said again."""

from collections.abc import Sequence

_LONGEST_REPEAT = 3


def abandoned(words: Sequence[str]) -> list[range]:
    """Stretches that the next words start over: `wir können wir können`, `fl fliegen`, `prinzen prinzenhof`.

    The parser may step over them, at a cost; `die die` can also be good grammar.
    """
    found = []
    for first in range(len(words)):
        for length in range(1, _LONGEST_REPEAT + 1):
            said, again = words[first : first + length], words[first + length : first + 2 * length]
            if (
                len(again) == length
                and said[:-1] == again[:-1]
                and again[-1].startswith(said[-1].rstrip("-"))
            ):
                found.append(range(first, first + length))
    return found
