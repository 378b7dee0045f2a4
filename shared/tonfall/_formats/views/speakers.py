"""What a reader sees of a speaker's label."""

import re
from collections.abc import Sequence

from tonfall._formats.views.decisions import one_line
from tonfall.turn import Turn

# A speaker who came from a TextGrid is called after the tier, as in `Anna - words`.
_TIER_WORD = re.compile(r"[\s_-]*\b(words?|wörter)\b[\s_-]*", re.I)
_NUMBERED = re.compile(r"(?:(?:speaker|spkr?|s|channel|ch)[_-]?)?0*(\d+)", re.I)
_SPEAKER = {"de": "Sprecher", "en": "Speaker"}


def without_tier_word(speaker: str | None) -> str:
    return _TIER_WORD.sub(" ", one_line(speaker or "")).strip()


def readable_names(turns: Sequence[Turn], language: str | None = None) -> dict[str | None, str]:
    """By `speaker`. A recogniser's `0`, `spk_0` or `SPEAKER_00` is Speaker 0, in the first turn's language.

    Labels stay as they are if two speakers would get one name.
    """
    language = language or next((turn.language for turn in turns if turn.words), "en")
    title = _SPEAKER.get(language, _SPEAKER["en"])
    labels = {turn.speaker: one_line(turn.speaker or "") for turn in turns}
    names = {speaker: _readable(label, title) for speaker, label in labels.items()}
    return names if len({*names.values()}) == len(names) else labels


def _readable(label: str, title: str) -> str:
    name = without_tier_word(label) or label
    return f"{title} {numbered[1]}" if (numbered := _NUMBERED.fullmatch(name)) else name
