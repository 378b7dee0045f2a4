"""What ingest does with any format: pruning, spelling, and the fit of sound and words."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphs import all_paths, weighted_dags
from tonfall import Attachments, TonfallError, Turn, analyse
from tonfall.stage import RATE, read_audio, write_wav
from tonfall_ingest import split
from tonfall_ingest.audio.levels import loudness
from tonfall_ingest.graph.pruning import prune

NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, 6 * RATE).astype(np.float32)


@given(weighted_dags(), st.integers(1, 12))
def test_pruning_keeps_the_best_path_and_only_whole_paths_within_the_budget(case, budget):
    dag, weights = case
    paths = dag.best_paths(weights)
    kept = set(prune(paths, dag.posteriors(weights), budget))
    assert kept >= set(paths.path())
    assert len(kept) <= max(budget, len(paths.path()))
    assert kept == {edge for path in all_paths(dag) if kept.issuperset(path) for edge in path}


@given(weighted_dags(), st.lists(st.sampled_from(["ja", "GRÜN", "geht's", "<sil>", "<äh>"]), min_size=15))
def test_any_graph_survives_being_written_and_read(case, labels):
    dag, weights = case
    arcs = list(zip(dag.sources, dag.targets, labels, weights, strict=False))
    lines = [f"I={node} t={node / 4}" for node in range(dag.size)]
    lines += [f'J={n} S={s} E={e} W="{word}" a={score!r}' for n, (s, e, word, score) in enumerate(arcs)]
    first = analyse(lattice="\n".join(lines).encode(), density=100, stop_after="ingest")
    read = [(4 * edge.start, 4 * edge.end, edge.word, edge.acoustic) for edge in first.graph.edges]
    assert sorted(read) == [(*arc[:3], pytest.approx(arc[3], abs=1e-4)) for arc in sorted(arcs)]
    again = analyse(lattice=first.model_dump_json().encode(), density=100, stop_after="ingest")
    assert again.graph.nodes == first.graph.nodes
    for old, new in zip(first.graph.edges, again.graph.edges, strict=True):
        assert vars(new) == vars(old) | {"posterior": pytest.approx(old.posterior, abs=1e-4)}


@pytest.mark.parametrize(("gain", "level", "clipped"), [(0.1, -23.0, False), (5, -0.4, True)])
def test_level_and_clipping_are_measured(gain, level, clipped):
    swell = np.abs(np.sin(np.arange(RATE) * np.pi / RATE))
    tone = gain * swell * np.sin(np.arange(RATE) * 2 * np.pi * 150 / RATE)
    measured = loudness(np.clip(tone, -1, 1).astype(np.float32))
    assert (measured[0], measured[1] > 0.5) == (pytest.approx(level, abs=0.2), clipped)


@pytest.mark.parametrize(("density", "size"), [(None, 26), (2, 4)])
def test_pruning_keeps_the_likeliest_rivals_up_to_the_density(density, size):
    links = [f"J={2 * n + s} S={s} E={s + 1} W=w{n} a={-n}" for n in range(30) for s in (0, 1)]
    slf = "\n".join(["I=0 t=0", "I=1 t=1", "I=2 t=2", *links]).encode()
    edges = analyse(lattice=slf, stop_after="ingest", density=density).graph.edges
    assert sorted(edge.word for edge in edges) == sorted(2 * [f"w{n}" for n in range(size // 2)])
    assert sum(edge.posterior for edge in edges) == pytest.approx(2, abs=1e-4)


@pytest.mark.parametrize(
    ("written", "normal"),
    [
        ("K-ONNEN", "können"),
        ("PA-ST", "passt"),
        ('f"ur', "für"),
        ("S-BAHN", "S-Bahn"),
        ("samstag", "Samstag"),
        ("daß", "dass"),
        ("spaß", "Spaß"),
        ("genießt", "genießt"),
        ("straße", "Straße"),
        ("$i-$c-$e", "ICE"),
        ("iPhone", "iPhone"),
    ],
)
def test_standard_spelling(written, normal):
    [word] = analyse(text=written, stop_after="ingest").words
    assert (word.word, word.normal) == (written, normal)


def test_words_past_the_end_of_the_sound_are_refused():
    with pytest.raises(TonfallError, match=r"run to 7.50 s, past the end .* at 6.00 s"):
        analyse(write_wav(NOISE), lattice=b"f 1 7 0.5 ja\n")


def test_digital_silence_is_refused():
    with pytest.raises(TonfallError, match="only silence"):
        analyse(write_wav(0 * NOISE), lattice=b"f 1 0 0.5 ja\n")


def bursts(*seconds, length=6):
    """Loud noise during each of these seconds, and faint noise otherwise."""
    loud = np.isin(np.arange(length * RATE) // RATE, seconds)
    return write_wav(np.resize(NOISE, length * RATE) * np.where(loud, 1, 0.001))


@pytest.mark.parametrize(
    ("sound", "doubt"),
    [
        (bursts(0, 2, 4), None),
        (bursts(0, 2, 4, length=100), None),
        (bursts(1, 3, 5), "3 of the 3 words fall in silence"),
        (bursts(0, 1, 3), "the pauses are louder"),
        (bursts(*range(6)), "the sound is steady"),
        (bursts(*range(0, 60, 2), length=60), "most of the sound lies"),
    ],
    ids=range(6),
)
def test_sound_that_plainly_is_not_that_of_the_words_gets_a_warning(sound, doubt):
    turn = analyse(sound, lattice=b"f 1 0 1 ja\nf 1 2 1 gut\nf 1 4 1 danke\n", stop_after="ingest")
    found = [(warning.code, doubt in warning.message) for warning in turn.warnings]
    assert found == ([("sound_doubtful", True)] if doubt else [])


def test_each_utterance_gets_its_own_stretch_of_the_sound():
    files = Attachments(audio=write_wav(NOISE), lattice=b"f A 1 1 ja\nf B 4 1 nein\n")
    turn, part = split(Turn(), files)[1]
    assert (turn.sound.start, turn.sound.end, turn.words[0].start) == (3.5, 5.5, 4)
    assert read_audio(part.audio, "part") == pytest.approx(NOISE[56_000:88_000], abs=1e-6)
