"""The punctuated words, a line for each turn."""

from collections.abc import Sequence

from tonfall._formats.views.decisions import speaker_names, written_text
from tonfall.turn import Turn


def write(turns: Sequence[Turn]) -> str:
    return "".join(
        (f"{speaker}: " if speaker else "") + written_text(turn) + "\n"
        for turn, speaker in zip(turns, speaker_names(turns), strict=True)
    )
