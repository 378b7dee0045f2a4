"""A turn that is read in windows gets the results that it gets as a whole."""

import numpy as np
import pytest

from tonfall import analyse
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses

SAID = "guten tag wie geht es ihnen ich hätte am montag zeit passt das nein leider nicht dann eben später"


def test_windows_change_no_score_segment_or_act(monkeypatch):
    words = np.random.default_rng(0).choice(SAID.split(), 700)
    lattice = "".join(f"f A {0.3 * place:.1f} 0.25 {word}\n" for place, word in enumerate(words)).encode()
    whole = analyse(lattice=lattice, language="de", stop_after="dialogue")
    for module in (
        "tonfall._numeric.windows",
        "tonfall_prosody.models.network",
        "tonfall_dialogue.acts.model",
    ):
        monkeypatch.setattr(f"{module}.WINDOW", 99)
    cut = analyse(lattice=lattice, language="de", stop_after="dialogue")
    assert [(one.span, one.act) for one in cut.segments] == [(one.span, one.act) for one in whole.segments]
    for name in ("boundary", "accent"):
        expected = [getattr(word, name) for word in whole.words]
        assert [getattr(word, name) for word in cut.words] == pytest.approx(expected, abs=1e-3)


def test_a_window_of_a_graph_drops_the_neighbours_outside_it():
    # "b" and "B" are rivals between "a" and "c".
    graph = Hypotheses(
        list("abBcd"),
        np.array([NO_WORD, 0, 0, 1, 3]),
        np.array([1, 3, 3, 4, NO_WORD]),
        np.array([0, 1, 3, 4]),
    )
    part = graph.within(slice(1, 4))
    assert (part.words, part.path.tolist()) == (list("bBc"), [0, 2])
    assert (part.before.tolist(), part.after.tolist()) == ([NO_WORD, NO_WORD, 0], [2, 2, NO_WORD])
