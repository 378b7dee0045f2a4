"""Sound alone."""

import json
import os
import sys
from importlib.util import find_spec

import numpy as np
import pytest

from builders import OUTSIDE, needs_outside_data
from processes import DEMO, tonfall, without
from sounds import encoded
from tonfall import TonfallError, Turn, analyse, export
from tonfall.stage import RATE, read_audio, write_wav

needs_whisper = pytest.mark.skipif(not find_spec("faster_whisper"), reason="needs the `whisper` extra")
SPEECH = read_audio((DEMO / "termin-still.flac").read_bytes(), "demo")


def heard(samples, **options):
    return analyse(write_wav(samples), stop_after="ingest", **options)


def hiss(seconds):
    return np.random.default_rng(0).normal(0, 1e-4, round(seconds * RATE)).astype(np.float32)


def read_speech(count):
    """The first turns of a corpus as one recording: its samples, and each word with its start."""
    folder = OUTSIDE / "corpora" / "en-librispeech"
    samples, words = np.zeros(0, np.float32), []
    for row in map(json.loads, (folder / "dev.jsonl").read_text().splitlines()[:count]):
        words += [
            (word, start + len(samples) / RATE)
            for word, start in zip(row["words"], row["start"], strict=True)
        ]
        samples = np.append(samples, read_audio((folder / row["audio"]).read_bytes(), "speech"))
    return samples, words


def share_found(turn, words):
    """Of the words, with their starts within 50 ms."""
    found = [(word.word.lower(), pytest.approx(word.start, abs=0.051)) for word in turn.words]
    return sum(word in found for word in words) / len(words)


@needs_outside_data
def test_pocketsphinx_gives_one_lattice_for_a_recording_that_it_decodes_in_stretches():
    samples, words = read_speech(3)
    turn = heard(samples, language="en")
    assert len(samples) > 15 * RATE
    assert (turn.recogniser, turn.warnings, turn.graph.nodes[-1].time) == (
        "pocketsphinx",
        [],
        pytest.approx(len(samples) / RATE, abs=0.01),
    )
    assert 5 < len(turn.graph.edges) / len(turn.words) <= 13
    assert share_found(turn, words) > 0.5


def test_the_same_sound_gives_the_same_words_whatever_came_before_and_silence_gives_none():
    first = heard(np.concatenate([hiss(20), SPEECH, hiss(5)]), language="en")
    heard(SPEECH[::-1] / 5, language="en")
    assert heard(np.concatenate([hiss(20), SPEECH, hiss(5)]), language="en").graph == first.graph
    assert 19.9 < first.words[0].start < first.words[-1].end < 20.1 + len(SPEECH) / RATE


@pytest.mark.parametrize("seconds", [0.005, 0.03, 0.2])
def test_a_sound_too_short_for_a_word_is_a_turn_without_words(seconds):
    turn = heard(hiss(seconds), language="en")
    assert (turn.words, [warning.code for warning in turn.warnings]) == ([], ["no_words"])


def test_without_the_extra_the_message_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "faster_whisper", None)
    with pytest.raises(TonfallError, match=r"pip install '\.\[whisper\]'") as raised:
        heard(SPEECH)
    assert raised.value.code == "no_words"


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    """A cache of its own, into which Whisper-tiny has just been converted without torch."""
    from huggingface_hub import hf_hub_download

    hf_hub_download("openai/whisper-tiny", "model.safetensors")  # or a converted copy would be fetched
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HF_HOME", os.environ.get("HF_HOME") or os.path.expanduser("~/.cache/huggingface"))  # noqa: PTH111
        patch.setenv("XDG_CACHE_HOME", str(folder := tmp_path_factory.mktemp("cache")))
        path = without(folder, "torch", "transformers")
        done = tonfall(
            "analyse", DEMO / "termin-still.flac", path=path, recogniser_model="openai/whisper-tiny"
        )
        assert (done.returncode, "converting openai/whisper-tiny" in done.stderr) == (0, True), done.stderr
        yield folder


def whispered(folder, samples, model, *options):
    (folder / "speech.wav").write_bytes(write_wav(samples))
    arguments = [folder / "speech.wav", "--recogniser", "whisper", "--format", "json", *options]
    done = tonfall("analyse", *arguments, "--stop-after", "ingest", recogniser_model=model)
    assert "converting" not in done.stderr
    return Turn.model_validate_json(done.stdout)


@needs_whisper
def test_whisper_loads_a_converted_folder_and_its_words_get_phones(cache):
    [model] = (cache / "tonfall" / "whisper-1").iterdir()
    turn = whispered(cache, np.concatenate([hiss(3), SPEECH]), model, "--language", "de")
    [word] = [edge for edge in turn.graph.edges if edge.word == "müssen"]
    given = analyse(lattice=DEMO / "termin-still.slf", stop_after="ingest").words[1]
    assert (turn.recogniser, word.start) == ("whisper", pytest.approx(3 + given.start, abs=0.1))
    assert word.phones[0].phone == "m"


@needs_whisper
@needs_outside_data
def test_whisper_notices_english_and_the_aligner_refines_its_times(cache):
    samples, words = read_speech(2)
    turn = whispered(cache, samples, "openai/whisper-tiny")
    assert (turn.language, share_found(turn, words) > 0.7) == ("en", True)


@needs_whisper
def test_whisper_invents_no_words_in_noise(cache):
    assert whispered(cache, 100 * hiss(5), "openai/whisper-tiny").words == []


@needs_whisper
@pytest.mark.parametrize(("name", "cause"), [("./missing", "no such folder"), (".", "neither a model.bin")])
def test_a_model_that_cannot_be_loaded_is_named(tmp_path, name, cause):
    done = tonfall("analyse", DEMO / "termin-still.flac", cwd=tmp_path, recogniser_model=name)
    assert (done.returncode, cause in done.stderr, "TONFALL_RECOGNISER_MODEL" in done.stderr) == (
        1,
        True,
        True,
    )


def test_pocketsphinx_finds_a_term_that_its_dictionary_lacks_and_forgets_it_afterwards():
    speech = read_audio(
        export(Turn(translation="Please ask Zorvanek Tilluby about the meeting."), "wav"), "speech"
    )
    turn = analyse(
        write_wav(speech), language="en", vocabulary=["ZorVanek Tilluby", "日本"], stop_after="prosody"
    )
    assert "ZorVanek Tilluby" in turn.text
    assert "zorvanek" not in {edge.word.lower() for edge in heard(speech, language="en").graph.edges}


@needs_whisper
def test_whisper_hears_a_call_channel_by_channel_and_with_the_vocabulary(cache):
    answer = read_audio((DEMO / "samstag-question.flac").read_bytes(), "demo")
    left, right = np.concatenate([SPEECH, hiss(1), 0 * answer]), np.concatenate([0 * SPEECH, hiss(1), answer])
    (cache / "call.wav").write_bytes(encoded(np.column_stack([left + right / 8, right + left / 8]), RATE))
    flags = ["--language", "de", "--vocabulary", "TerMin", "--stop-after", "prosody", "--format", "json"]
    done = tonfall("analyse", cache / "call.wav", *flags, recogniser_model="openai/whisper-tiny")
    first, second = map(Turn.model_validate_json, done.stdout.splitlines())
    assert (first.speaker, "TerMin" in first.text, "geht" in first.text) == ("A", True, False)
    assert (second.speaker, "TerMin" in second.text, "geht" in second.text) == ("B", False, True)
    assert all(edge.phones for edge in second.graph.edges if edge.kind == "word")
