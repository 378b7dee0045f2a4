"""A network reads a very long turn in windows, since its states take more memory than the Turn itself."""

from collections.abc import Iterator

WINDOW = 16_000
"""Words. An hour of speech is one window."""
CONTEXT = 500
"""Words that are also read on either side. The networks remember far fewer."""


def windows(length: int) -> Iterator[slice]:
    for first in range(0, length, WINDOW):
        yield slice(first, min(first + WINDOW, length))


def with_context(window: slice, length: int, context: int = CONTEXT) -> tuple[slice, slice]:
    """What to read for the window, and where the window lies in that."""
    first = max(0, window.start - context)
    return slice(first, min(window.stop + context, length)), slice(window.start - first, window.stop - first)
