"""The same speech gives the same decisions, however it was saved."""

import pytest

from processes import DEMO
from sounds import FORMATS, saved
from tonfall import analyse
from tonfall.stage import read_audio

CLIPS = ["samstag-statement", "samstag-question", "termin-another", "termin-still"]


def decisions(audio, clip):
    turn = analyse(audio, lattice=DEMO / f"{clip}.slf", stop_after="prosody")
    return turn.text, turn.warnings, [word.accent for word in turn.words]


@pytest.mark.parametrize("name", FORMATS)
def test_the_demo_reads_the_same_in_every_format(name):
    for clip in CLIPS:
        original = (DEMO / f"{clip}.flac").read_bytes()
        *expected, accents = decisions(original, clip)
        *found, found_accents = decisions(saved(read_audio(original, clip), name), clip)
        assert found == expected
        # One accent of the demo is at 0.5, where any change of the sound may move it across.
        assert all(
            (a >= 0.5) == (b >= 0.5) or abs(a - b) < 0.03 for a, b in zip(accents, found_accents, strict=True)
        )
