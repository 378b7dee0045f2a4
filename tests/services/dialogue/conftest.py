"""A dialogue whose memory is handed from turn to turn, through JSON as a store would."""

from datetime import datetime

import pytest

from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall.turn import Options, Turn, load_turn


class Call:
    """On Monday, 5 May 1997, unless `now` says otherwise."""

    def __init__(self, language="de", now=datetime(1997, 5, 5, 9)):
        self.language, self.now, self.memory = language, now, None

    def say(self, speaker, text=None, **files):
        options = Options(now=self.now, stop_after="dialogue")
        turn = Turn(language=self.language, text=text, speaker=speaker, options=options, memory=self.memory)
        for name in ("ingest", "prosody", "syntax", "dialogue"):
            turn = run_stage(name, turn, Attachments(**files))
            assert turn.error is None
        turn = load_turn(turn.model_dump_json())
        self.memory = turn.memory
        return turn

    def talk(self, *texts, speakers="AB"):
        return [self.say(speakers[place % len(speakers)], text) for place, text in enumerate(texts)]

    @staticmethod
    def brief(time):
        return time and " ".join(filter(None, [time.start, time.part_of_day])).replace("1997-", "")

    @property
    def agreed(self):
        return self.brief(self.memory.agreed)

    @property
    def proposals(self):
        return [(self.brief(proposal.time), proposal.status) for proposal in self.memory.proposals]


@pytest.fixture
def call():
    return Call
