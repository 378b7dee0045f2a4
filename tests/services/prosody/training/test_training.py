import gzip
import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from builders import ROOT
from corpora import timed_words, write_corpora
from processes import DEMO, tonfall
from textgrids import textgrid
from tonfall import TonfallError, Turn, analyse
from tonfall._numeric.odds import sigmoid
from tonfall.stage import read_audio
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.language import languages
from tonfall_prosody.models.network import run_network
from tonfall_prosody.models.paper.polygram import Polygram
from tonfall_prosody.signal import detector
from tonfall_prosody.signal.model import Network
from tonfall_prosody.signal.phrases import Phrases

torch = pytest.importorskip("torch", reason="the `train` extra is not installed")

from tonfall_prosody import training  # noqa: E402
from tonfall_prosody.training import perceptrons, polygram, stress  # noqa: E402
from tonfall_prosody.training.data import textgrids  # noqa: E402
from tonfall_prosody.training.data.plan import load_plan  # noqa: E402
from tonfall_prosody.training.data.recordings import load_recording  # noqa: E402
from tonfall_prosody.training.signal import network as signal_network  # noqa: E402
from tonfall_prosody.training.signal import recordings as signal_recordings  # noqa: E402
from tonfall_prosody.training.signal import samples as signal_samples  # noqa: E402
from tonfall_prosody.training.sound import network, recipe, trust, tunes  # noqa: E402
from tonfall_prosody.training.words.transcripts import as_example, read_transcript  # noqa: E402


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    epochs = {"de": 60, "en": 2}
    monkeypatch.setattr(training, "load_plan", lambda code: replace(load_plan(code), epochs=epochs[code]))
    monkeypatch.setattr(recipe, "_EPOCHS", 4)
    monkeypatch.setattr(tunes, "_MOST", 4)
    monkeypatch.setattr(training, "_SIGNAL_EPOCHS", 1)
    monkeypatch.setattr(perceptrons, "_STEPS", 20)
    monkeypatch.setattr(stress, "_LEXICON_WORDS", 500)
    for plan in map(load_plan, languages()):
        write_corpora(tmp_path / "corpora", plan.texts, plan.sounds)
    return tmp_path / "corpora"


def analyse_text(text, models, **settings):
    return tonfall("analyse", "--text", text, models=models, **settings).stdout


def scored(clip, **settings):
    files = DEMO / f"{clip}.flac", "--lattice", DEMO / f"{clip}.slf"
    return Turn.model_validate_json(tonfall("analyse", *files, "--format", "json", **settings).stdout).words


def test_numpy_runs_the_network_as_torch_does():
    torch.manual_seed(0)
    net, inputs = network.Network(5, 7, 3, dropout=0).eval(), torch.randn(2, 6, 5)
    expected = net.run(inputs, torch.tensor([6, 4])).detach().numpy()[1, :4]
    weights = {name: value.numpy() for name, value in net.state_dict().items()}
    found = run_network(weights, inputs[1, :4].numpy(), Hypotheses.on_one_path(["word"] * 4))
    assert found == pytest.approx(expected, abs=1e-5)


def test_the_live_detector_judges_each_window_as_training_does(monkeypatch):
    torch.manual_seed(0)
    net, outputs = signal_network.SignalNetwork(6).eval(), []
    live = Network({name: value.numpy() for name, value in net.state_dict().items()})
    monkeypatch.setattr(detector, "Network", lambda: live)
    monkeypatch.setattr(Phrases, "cues", lambda _, window, output, *_a, **_k: outputs.append(output) or [])
    samples = read_audio((DEMO / "samstag-question.flac").read_bytes(), "clip")
    detector.Detector().feed(samples)
    record = {"language": "de", "words": ["ja"], "start": [0], "end": [4], "audio": "samstag-question.flac"}
    recording = load_recording(record, DEMO, np.random.default_rng(0), signal_recordings.measure_live)
    sample = signal_samples.make_sample(signal_samples.as_recorded(recording), dense_accents=False)
    expected = net([sample]).sigmoid().detach().numpy()
    assert len(outputs) > 10
    assert np.array(outputs) == pytest.approx(expected[: len(outputs)], abs=1e-3)


def test_training_makes_every_shipped_model_and_learns_the_same_if_it_is_stopped(tiny, tmp_path, monkeypatch):
    pytest.importorskip("tokenizers", reason="the `accurate` extra is not installed")

    def stop(*_):
        raise KeyboardInterrupt

    training.train(tiny, tmp_path / "one", tmp_path / "teacher")
    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(training, "train_perceptrons", stop)
        training.train(tiny, tmp_path / "two", tmp_path / "teacher")
    monkeypatch.setattr(training, "train_word_model", None)  # it is not needed again
    training.train(tiny, tmp_path / "two", tmp_path / "teacher")
    shipped = sorted(path.name for path in (ROOT / "services" / "tonfall_prosody").rglob("*.npz"))
    assert sorted(path.name for path in (tmp_path / "one").iterdir()) == shipped
    for name in shipped:
        with np.load(tmp_path / "one" / name) as one, np.load(tmp_path / "two" / name) as two:
            assert all(np.array_equal(one[key], two[key]) for key in one)
    for model in ("default", "paper"):
        found = analyse_text("ja das passt wann passt es", tmp_path / "one", prosody_model=model)
        assert found.startswith("Ja, das passt. Wann passt es?")


def test_default_is_trained_without_a_teacher_and_without_a_missing_corpus(tiny, tmp_path, caplog):
    shutil.rmtree(tiny / "de-drama")
    training.train(tiny, tmp_path / "own")
    assert "de-drama is missing" in caplog.text
    assert not list((tmp_path / "own").glob("*text*"))
    assert analyse_text("ja das passt wann passt es", tmp_path / "own").startswith(
        "Ja, das passt. Wann passt es?"
    )


def test_trust_finds_the_share_and_the_interference_that_made_the_labels():
    rng = np.random.default_rng(0)
    base, change = 2 * rng.standard_normal((2, 30_000, 4))
    signs = np.zeros((30_000, 6))
    signs[::2, 1] = 1.5  # there the sound says nothing
    labels = rng.random(base.shape) < sigmoid(base + [0.5, 0.8, 1, 0.3] * change * (signs[:, 1:2] == 0))
    found = trust.fit_trust(base, change, signs, labels)
    assert found["trust"] == pytest.approx([0.5, 0.8, 1, 0.3], abs=0.06)
    assert np.exp(found["interference"][-1] - 1.5 * found["interference"][1]) < 0.1


def test_the_sources_of_accurate_get_their_weights_and_the_probes_boundaries_half_of_theirs():
    rng = np.random.default_rng(0)
    sources = np.concatenate([rng.standard_normal((3, 40_000, 4)), np.ones((1, 40_000, 4))])
    labels = rng.random((40_000, 4)) < sigmoid(np.tensordot([0.5, 0.9, 0.4, -1], sources, 1))
    labels[::2] = False  # these have no weight
    found = trust.fit_combination(sources, labels.astype(float), np.arange(40_000) % 2)
    assert found == pytest.approx(np.array([[0.5] * 4, [0.9] * 4, [0.2, 0.2, 0.4, 0.4], [-1] * 4]), abs=0.06)


def test_resynthesised_questions_mostly_end_high_and_statements_low():
    words = analyse(lattice=DEMO / "samstag-statement.slf", stop_after="ingest").words
    record = {name: [getattr(word, name) for word in words] for name in ("start", "end")}
    record |= {"words": [word.word for word in words], "mood": ["statement"] * len(words)}
    record |= {"language": "de", "audio": "samstag-statement.flac"}
    corpora = SimpleNamespace(folder=DEMO.parent, records={DEMO.name: [record] * 16}, shares={DEMO.name: 1})
    ends = {0: [], 1: []}
    for clip, _ in tunes.make_tunes(corpora):
        voiced = clip.track.pitch[~np.isnan(clip.track.pitch)]
        ends[clip.example.targets[-1, 2]].append(np.median(voiced[-5:]) - np.median(voiced))
    assert np.median(ends[1]) > 0 > np.median(ends[0])


def test_a_bad_corpus_line_is_named(tiny, tmp_path):
    with (tiny / "de-morbius" / "train.jsonl").open("a") as file:
        file.write('{"language": "de", "words": ["ja"], "start": [0, 1], "end": [1, 2]}\n')
    with pytest.raises(TonfallError, match=r"de-morbius/train.jsonl, turn 13: a field"):
        training.train(tiny, tmp_path)


def test_the_polygram_approaches_the_counted_share():
    marked, plain = (
        as_example(read_transcript({"text": text}, "de")) for text in ("Ja, gut so.", "Ja gut so.")
    )
    passages = [marked] * 600 + [plain] * 200
    model = Polygram("de", *polygram.estimate_polygram(passages, "de"))
    boundary = sigmoid(model.odds(Hypotheses.on_one_path(["ja", "gut", "so"])))[:, 0]
    assert boundary == pytest.approx([0.75, 0, 1], abs=0.01)


def test_the_combination_finds_the_weights_that_made_the_labels():
    chance = np.random.default_rng(0)
    sound, words = 2 * chance.standard_normal((2, 20_000))
    labels = (chance.random(20_000) < sigmoid(1.2 * sound + 0.4 * words - 1)).astype(float)
    assert perceptrons.fit_combination([sound, words], labels) == pytest.approx([1.2, 0.4, -1], abs=0.06)


def test_tobi_tiers_and_punctuation_become_labels(tmp_path):
    words = [(0, 1, "ja"), (1, 2, "sil"), (2, 3, "am"), (3, 4, "Montag?")]
    tiers = {
        "words": words,
        "tones": [(0.5, "L+H*"), (4, "H-H%")],
        "breaks": [(1, "3"), (3, "1"), (4.01, "4")],
    }
    (tmp_path / "a.TextGrid").write_text(textgrid(**tiers), encoding="utf-16")
    (tmp_path / "a.wav").touch()
    [record] = textgrids.read_textgrids(tmp_path, "de")
    assert record["words"] == ["ja", "am", "Montag"]
    assert (record["boundary"], record["accent"], record["mood"]) == (
        [1, 0, 1],
        [1, 0, 0],
        [None, None, "question"],
    )


def test_a_users_textgrids_change_what_they_label_and_leave_the_rest(tmp_path):
    words = [(word.start, word.end, word.word) for word in timed_words("termin-still")]
    (tmp_path / "take.TextGrid").write_text(textgrid(words=words, accents=[(words[1][0] + 0.05, "x")]))
    arguments = "train", "--textgrids", tmp_path, "--language", "de", "--output", tmp_path / "own"
    assert "no sound file" in tonfall(*arguments).stderr
    shutil.copy(DEMO / "termin-still.flac", tmp_path / "take.flac")
    assert tonfall(*arguments).returncode == 0
    before, after = scored("termin-still"), scored("termin-still", models=tmp_path / "own")
    assert before[1].accent < 0.5 < after[1].accent
    assert scored("samstag-question", models=tmp_path / "own")[-1].mood.question > 0.5


def test_evaluate_prints_the_papers_tables(tiny):
    from tonfall_prosody.evaluation import evaluate

    write_corpora(tiny, [], ["de-morbius"], "dev.jsonl")
    (lattices := tiny / "de-morbius" / "lattices").mkdir()
    (lattices / "samstag-question.slf.gz").write_bytes(
        gzip.compress((DEMO / "samstag-question.slf").read_bytes())
    )
    _, sources, graph, calibration, groups = evaluate(tiny, ["sources", "graph", "calibration", "groups"])
    assert "| boundary RR | boundary RRc | boundary F1 |" in sources
    assert "| default: all | 100.0 | 100.0 | 100.0 |" in sources
    assert "the 21 of 21 spoken words that 3 lattices hold" in graph
    assert calibration.count("\n| 0") == 6
    assert [line.split()[1] for line in groups.splitlines()[4:]] == [
        "all",
        "duration",
        "pitch",
        "energy",
        "pause",
        "speaking",
        "flags",
    ]


def test_rates_match_a_hand_count():
    from tonfall_prosody.evaluation.cases import rates

    labels, odds = np.array([1, 1, 0, 0, 0, 0, np.nan]), np.array([1, -1, 1, -1, -1, -1, 1])
    assert rates(odds, labels) == pytest.approx([100 * 4 / 6, 62.5, 50])
