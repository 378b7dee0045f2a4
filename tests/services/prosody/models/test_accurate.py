"""The accurate model, on its real encoders."""

import json
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest

from processes import DEMO, tonfall
from tonfall import analyse
from tonfall.stage import RATE, read_audio, write_wav
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.models.words import word_model
from tonfall_prosody.models.words.inputs import side_inputs

if not find_spec("onnx"):
    pytest.skip("the `accurate` extra is not installed", allow_module_level=True)

from tonfall_prosody.models.accurate import decoder, speech, text
from tonfall_prosody.models.accurate.pretrained import encoder_file, tokenizer
from tonfall_prosody.models.accurate.probe import believed, probe
from tonfall_prosody.models.accurate.quantised import QuantisedMap
from tonfall_prosody.models.accurate.subwords import Subwords

GERMAN, WHISPER = "distilbert/distilbert-base-german-cased", "openai/whisper-base"
FILES = DEMO / "samstag-question.flac", DEMO / "samstag-question.slf"


def scored(audio=None, **options):
    return analyse(audio, stop_after="prosody", model="accurate", **options)


def bare(written):
    return " ".join(word.strip(",.?") for word in written.lower().split())


@pytest.mark.parametrize(
    ("language", "written"),
    [
        ("de", "Wer das Buch gelesen hat, weiß, wovon ich rede. Haben Sie es gelesen?"),
        ("en", "We met the CEO of IBM in Boston. Um, what did she say?"),
    ],
)
def test_words_alone_get_marks_and_capitals(language, written):
    assert scored(text=bare(written), language=language).text == written


def test_the_sound_tells_the_demos_statement_from_its_question():
    statement, question = (
        scored(DEMO / f"samstag-{kind}.flac", lattice=DEMO / f"samstag-{kind}.slf")
        for kind in ("statement", "question")
    )
    assert (statement.text[-1], question.text[-1]) == (".", "?")
    assert question.words[2].boundary > 0.5 > statement.words[2].boundary


def test_the_sound_corrects_rival_words_too():
    ours, default = (
        scored(FILES[0], lattice=FILES[1]),
        analyse(FILES[0], lattice=FILES[1], stop_after="prosody"),
    )
    chosen = {word.edge for word in ours.words}
    pairs = zip(ours.graph.edges, default.graph.edges, strict=True)
    rivals = [
        (one.accent, other.accent) for one, other in pairs if one.kind == "word" and one.id not in chosen
    ]
    assert rivals
    assert all(one != other for one, other in rivals)


def test_a_long_turn_is_read_in_windows_and_comes_out_like_its_parts():
    sentence = "Wir glauben, dass die Regierung einen Fehler gemacht hat."
    assert scored(text=bare(" ".join([sentence] * 30))).text == " ".join([sentence] * 30)


@pytest.mark.parametrize("size", [1, 20, 21, 100, 101, 180, 181, 1234])
def test_windows_give_each_word_once_and_with_its_context(size):
    parts = [(range(size)[read], kept) for read, kept in text.windows(size)]
    assert [word for read, kept in parts for word in read[kept]] == list(range(size))
    assert all(len(read) <= 100 for read, _ in parts)
    assert all(kept.start == 10 for _, kept in parts[1:])


@pytest.mark.parametrize(
    "rows",
    [
        ["0 0.01 ja"],
        ["0 0 ja", "0 0.05 " + "x" * 300],
        ["0 40 ja", "40 0.2 <unk>"],
        ["0 0.02 <|de|>", "0.02 0.02 äh"],
        [f"0.0{n:04} 0.0001 w{n}" for n in range(0, 500, 2)],
    ],
)
def test_odd_words_and_times_still_give_probabilities(rows):
    noise = (
        np.random.default_rng(0).uniform(-1, 1, 41 * RATE if " 40 " in rows[0] else 900).astype(np.float32)
    )
    turn = scored(write_wav(noise), lattice="".join(f"f 1 {row}\n" for row in rows).encode())
    assert [0 < word.boundary < 1 and 0 < word.accent < 1 for word in turn.words] == [True] * len(rows)


def test_a_word_is_given_to_the_encoder_in_its_usual_case():
    subwords = Subwords(GERMAN)
    vocabulary = json.loads(encoder_file(GERMAN, "tokenizer.json").read_bytes())["model"]["vocab"]
    tokens, spans = subwords.encode(["DIE", "zeit", "spd"])
    assert tokens[spans[:, 0]].tolist() == [vocabulary[word] for word in ("die", "Zeit", "SPD")]


def test_whisper_runs_as_its_makers_run_it():
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    samples = np.resize(read_audio(FILES[0].read_bytes(), "clip"), 30 * RATE)
    samples[4 * RATE :] = 0
    samples *= 0.5 / np.abs(samples).max()
    spectra = transformers.WhisperFeatureExtractor()(samples, sampling_rate=RATE, return_tensors="pt")
    model, vocabulary = (
        transformers.WhisperForConditionalGeneration.from_pretrained(WHISPER),
        tokenizer(WHISPER),
    )
    opening = "<|startoftranscript|><|de|><|transcribe|><|notimestamps|>"
    tokens = vocabulary.encode(f"{opening} Ja, zur Not", add_special_tokens=False).ids
    with torch.no_grad():
        theirs = model(spectra.input_features, decoder_input_ids=torch.tensor([tokens]))
    _, states = speech.SpeechEncoder(WHISPER, 6, quantised=False).states(samples, 5)
    assert np.abs(states - theirs.encoder_last_hidden_state[0].numpy()).mean() < 0.005

    stop, question = (theirs.logits[0, -1, vocabulary.token_to_id(mark)].item() for mark in ".?")
    ours = decoder.SpeechDecoder(WHISPER, 6).odds(states, "de", ["Ja", "zur", "Not"], [",", "", ""])
    assert ours[-1, 2] == pytest.approx(question - stop, abs=0.7)


def test_integer_weights_give_nearly_the_same_for_rows_of_any_size():
    rng = np.random.default_rng(0)
    weight, inputs = rng.standard_normal((2, 1500, 64), np.float32)
    inputs *= np.logspace(-3, 3, len(inputs), dtype=np.float32)[:, None]
    exact = inputs @ weight.T
    errors = (QuantisedMap(weight, 1.0)(inputs) - 1 - exact).std(axis=1) / exact.std(axis=1)
    assert errors.max() < 0.03


def test_the_decoder_is_not_believed_where_it_hears_other_words():
    samples, words = read_audio(FILES[0].read_bytes(), "clip"), scored(FILES[0], lattice=FILES[1]).words
    times = np.array([word.start for word in words]), np.array([word.end for word in words])

    def belief(spellings):
        hypotheses = Hypotheses.on_one_path(spellings, *times)
        writing = word_model("de").outputs(hypotheses, side_inputs(hypotheses))
        return believed(probe().listen(samples, times, hypotheses, writing, "de")[1], hypotheses.path)[:, -1]

    spoken = [word.word for word in words]
    assert belief(spoken).tolist() == [1] * len(words)
    assert belief(["äh", *spoken[1:]]).tolist() == [0] + [1] * (len(words) - 1)
    others = ["unser", "alter", "Kater", "frisst", "lieber", "Fisch", "statt", "Käse"]
    assert not belief(others[: len(words)]).any()


def test_every_word_of_a_long_turn_is_heard_once_and_in_its_own_sound():
    samples, words = read_audio(FILES[0].read_bytes(), "clip"), scored(FILES[0], lattice=FILES[1]).words
    shifts = np.arange(12)[:, None] * len(samples) / RATE
    times = tuple((shifts + [getattr(word, name) for word in words]).ravel() for name in ("start", "end"))
    hypotheses = Hypotheses.on_one_path([word.word for word in words] * 12, *times)
    writing = word_model("de").outputs(hypotheses, side_inputs(hypotheses))
    probed, marks = probe().listen(np.tile(samples, 12), times, hypotheses, writing, "de")
    assert believed(marks, hypotheses.path)[:, -1].min() == 1
    assert (probed[len(words) - 1 :: len(words), Odds.QUESTION] > 0).all()


def test_serving_imports_no_torch():
    program = "import sys, tonfall; tonfall.analyse(*sys.argv[1:2], lattice=sys.argv[2], model='accurate')"
    check = "; sys.exit(bool({'torch', 'transformers'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", program + check, *FILES], check=False).returncode == 0


def test_encoders_come_from_a_folder_and_a_missing_or_wrong_one_is_named(tmp_path):
    def run():
        return tonfall("analyse", "--text", "wann kommst du", "--model", "accurate", encoders=tmp_path)

    missing = run()
    assert (missing.returncode, GERMAN in missing.stderr, "TONFALL_ENCODERS" in missing.stderr) == (
        1,
        True,
        True,
    )
    (folder := tmp_path / GERMAN.partition("/")[2]).symlink_to(
        encoder_file("distilbert/distilroberta-base", "config.json").parent
    )
    encoder_file("distilbert/distilroberta-base", "model.safetensors")
    assert "another model's" in run().stderr
    folder.unlink()
    files = [encoder_file(GERMAN, name) for name in ("config.json", "tokenizer.json", "model.safetensors")]
    folder.symlink_to(files[0].parent)
    assert run().stdout.startswith("Wann kommst du?")


def test_a_hub_that_cannot_be_reached_is_an_error_that_names_the_model(tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.setenv("HF_HUB_CACHE", str(tmp_path))
    done = tonfall("analyse", "--text", "ja", "--model", "accurate")
    assert (done.returncode, f"needs {GERMAN}" in done.stderr, "TONFALL_ENCODERS" in done.stderr) == (
        1,
        True,
        True,
    )
