"""Spoken numbers in digits, as far as a date or a time can hold them."""

from collections.abc import Sequence

from tonfall._lang.numbers import NumberReader

ORDINAL = "º"
"""Marks an ordinal that was spelled out. A written one has a full stop, which may also end a sentence."""
_CARDINALS, _ORDINALS, _YEARS = range(100), range(1, 60), range(1900, 2100)


def in_digits(reader: NumberReader, words: Sequence[str], before: str = "", after: str = "") -> str | None:
    """`before` and `after` are the words beside the number."""
    if not words or not words[-1].isalpha() or words[-1] in reader.doubtful_alone:
        return None
    value = reader.year(*words, before=before, after=after) or reader.cardinal(*words)
    if value is not None:
        return (
            f"{value:.0f}" if not value % 1 and (int(value) in _CARDINALS or int(value) in _YEARS) else None
        )
    ordinal = reader.ordinal(*words)
    return f"{ordinal}{ORDINAL}" if ordinal and ordinal in _ORDINALS else None
