import numpy as np
import pytest

from processes import DEMO
from tonfall import analyse
from tonfall_prosody.emphasis import emphasis_scores
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.protocol import FullEvidence

SOUND, LATTICE = DEMO / "samstag-question.flac", DEMO / "samstag-question.slf"


def scores_for(rises):
    words = [["der", "hund", "bellt"][place % 3] for place in range(len(rises))]
    evidence = FullEvidence("de", Hypotheses.on_one_path(words), samples=np.zeros(1))
    odds = evidence.by_words[:, :PROSODIC].copy()
    odds[:, Odds.ACCENT] += rises
    return emphasis_scores(odds, evidence)


def test_emphasis_is_the_rise_over_the_words_own_odds_in_standard_deviations():
    # The mean is 0, and the variance (9 + 9 + 2) / 5.
    assert scores_for([3, 0, -3]) == [1.5, 0, -1.5]
    assert scores_for([0, 0, 0]) == [0, 0, 0]
    assert np.isfinite(scores_for([np.inf, 0, -np.inf])).all()


def test_the_scale_of_a_model_hardly_matters():
    rises = np.random.default_rng(0).normal(0, 2, 300)
    assert scores_for(2 * rises / 3 - 1) == pytest.approx(scores_for(rises), abs=0.05)


def test_only_sound_gives_emphasis_and_a_turn_that_is_sent_again_loses_it():
    heard = analyse(SOUND, lattice=LATTICE, stop_after="syntax")
    assert all(word.emphasis is not None for word in heard.words)
    for lattice in (LATTICE, heard.model_dump_json().encode()):
        for stage in ("ingest", "prosody"):
            turn = analyse(lattice=lattice, stop_after=stage, keep_scores=True)
            assert "emphasis" not in turn.model_dump_json()
