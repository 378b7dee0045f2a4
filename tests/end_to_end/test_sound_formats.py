"""The same speech gives the same decisions, however it was saved."""

import pytest

from processes import DEMO
from sounds import FORMATS, saved
from tonfall import analyse
from tonfall.stage import read_audio

CLIPS = ["samstag-statement", "samstag-question", "termin-another", "termin-still"]


def decisions(audio, clip):
    turn = analyse(audio, lattice=DEMO / f"{clip}.slf", stop_after="prosody")
    return turn.text, [word.accent >= 0.5 for word in turn.words], turn.warnings


@pytest.mark.parametrize("name", FORMATS)
def test_the_demo_reads_the_same_in_every_format(name):
    for clip in CLIPS:
        original = (DEMO / f"{clip}.flac").read_bytes()
        assert decisions(saved(read_audio(original, clip), name), clip) == decisions(original, clip)
