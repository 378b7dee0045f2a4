"""How far the sound is trusted."""

import numpy as np
import pytest

from processes import DEMO
from tonfall import analyse
from tonfall.stage import RATE, read_audio
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.protocol import FullEvidence
from tonfall_prosody.models.sound import sound_model


def sound(name):
    return read_audio((DEMO / f"{name}.flac").read_bytes(), name)


def clarity(samples):
    graph = analyse(lattice=DEMO / "samstag-question.slf", stop_after="ingest").graph
    evidence = FullEvidence("de", Hypotheses.in_graph(graph), graph, samples.astype(np.float32))
    return sound_model().clarity(evidence.interference).mean()


@pytest.mark.parametrize(("kind", "most"), [("voice", 0.9), ("music", 0.9), ("noise", 0.99)])
def test_a_second_voice_or_music_lowers_the_sounds_weight_and_steady_noise_a_little(kind, most):
    clean = sound("samstag-question")
    other = {
        "voice": np.resize(sound("termin-another")[RATE // 2 :], len(clean)),
        "noise": np.convolve(np.random.default_rng(0).standard_normal(len(clean)), np.ones(8), "same"),
        "music": np.sin(
            np.outer(np.arange(len(clean)) / RATE, 2 * np.pi * np.array([196, 247, 294, 392]))
        ).sum(axis=1),
    }[kind]
    assert clarity(clean + other * clean.std() / other.std() / 1.5) < most * clarity(clean)
