"""What Tonfall's own stages tell of their progress."""

import tonfall
from processes import DEMO
from tonfall.stage import report_progress
from tonfall.stage._progress import Meter, metered


class Recorder(Meter):
    def __init__(self):
        vars(self)["shares"] = {}

    def __setattr__(self, name, value):
        super().__setattr__(name, value)
        if name == "share" and value is not None:
            self.shares.setdefault(self.stage, []).append(value)


def test_alignment_tells_a_rising_share():
    with metered(meter := Recorder()):
        text = "ja zur Not geht's auch am Samstag"
        tonfall.analyse(DEMO / "samstag-statement.flac", text=text, stop_after="ingest")
    shares = meter.shares["ingest"]
    assert (shares[0], 0 < shares[-1] < 1, shares) == (0, True, sorted(shares))


def test_syntax_and_transfer_each_count_from_the_start_to_near_the_end():
    with metered(meter := Recorder()):
        tonfall.analyse(text=30 * "Wir treffen uns am Montag. ")
    assert {stage: (shares[0], shares[-1] > 0.7) for stage, shares in meter.shares.items()} == {
        "syntax": (0, True),
        "transfer": (0, True),
    }


def test_the_share_never_falls_or_passes_one():
    with metered(meter := Recorder()):
        for done, total in [(2, 4), (1, 4), (1, 0), (5, 4)]:
            report_progress(done, total)
    assert meter.shares == {"ingest": [0.5, 0.5, 1]}
