import io
import sys
from importlib.util import find_spec
from itertools import groupby
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
import soxr
from pocketsphinx import Decoder

from tonfall import TonfallError
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall_prosody.features.track import measure
from tonfall_transfer.tts.ssml import ssml
from tonfall_transfer.tts.synthesis import speak

needs_piper = pytest.mark.skipif(not find_spec("piper"), reason="the `speech` extra is not installed")


def elements(turn, name):
    return ElementTree.fromstring(ssml(turn)).findall(f".//{{http://www.w3.org/2001/10/synthesis}}{name}")


def with_pause(turn, before, seconds):
    for place, word in enumerate(turn.words):
        word.start = 0.3 * place + (seconds if place >= before else 0)
        word.end = word.start + 0.3
    return turn


def samples_of(turn):
    return soxr.resample(*soundfile.read(io.BytesIO(speak(turn)), dtype="float32"), 16_000)


@pytest.mark.parametrize(
    ("german", "stressed"),
    [
        ("wir müssen *noch einen Termin ausmachen.", ["another"]),
        ("wir müssen noch einen *Termin ausmachen.", ["appointment"]),
        ("*ich habe am *Montag Zeit.", ["I", "Monday"]),
        ("ich habe am Montag *Zeit.", ["time"]),
        ("das passt mir *nicht.", ["doesn't"]),
        ("wir sind gestern *geflogen.", ["flew"]),
        ("ich habe Zeit. *ich komme um *drei Uhr.", ["I", "3 o'clock"]),
        ("wir jodeln am *Montag.", ["Monday"]),
        ("ich habe Zeit.", []),
    ],
)
def test_the_emphasis_is_on_the_english_of_the_accented_word(translated, german, stressed):
    assert [element.text for element in elements(translated(german), "emphasis")] == stressed


def test_accents_guessed_from_the_words_alone_give_no_emphasis(interpreted):
    turn = interpreted("ich habe am *Montag Zeit.").model_copy(update={"evidence": ["words"]})
    turn = run_stage("transfer", run_stage("semantics", turn, Attachments()), Attachments())
    assert elements(turn, "emphasis") == []


@pytest.mark.parametrize("split", [False, True])
def test_a_break_is_where_the_speaker_made_it_and_as_long(translated, split):
    turn = with_pause(translated("ich habe Zeit. geht es am Samstag?", split=split), 3, 0.9)
    (pause,) = elements(turn, "break")
    assert (pause.get("time"), pause.tail.strip()) == ("900ms", "Is Saturday possible?")


@pytest.mark.parametrize(("pitch", "gender"), [(110, "male"), (210, "female"), (None, "female")])
def test_the_voice_follows_the_speakers_pitch(translated, pitch, gender):
    turn = translated("ja.").model_copy(update={"pitch": pitch})
    assert elements(turn, "voice")[0].get("gender") == gender


def test_the_voice_has_a_name_that_a_setting_can_replace(translated, monkeypatch):
    woman, man = (translated("ja.").model_copy(update={"pitch": pitch}) for pitch in (210, 110))
    monkeypatch.setenv("TONFALL_SSML_VOICE_MALE", 'Tom&"Jerry"')
    names = [elements(turn, "voice")[0].get("name") for turn in (woman, man)]
    assert names == ["en-US-JaneNeural", 'Tom&"Jerry"']
    assert ElementTree.fromstring(ssml(woman)).get("version") == "1.0"


def test_words_that_look_like_markup_stay_text(translated):
    turn = translated("ja.")
    turn.segments[0].translation.text = "A & B <break/>\x07]]>"
    (voice,) = elements(turn, "voice")
    assert (voice.text.strip(), list(voice)) == ("A & B <break/> ]]>", [])


def test_a_gap_is_marked_and_not_read_out(translated):
    turn = translated("ich habe Zeit. wir jodeln.")
    assert [mark.get("name") for mark in elements(turn, "mark")] == ["gap"]
    assert "…" not in ssml(turn)


@pytest.mark.parametrize("export", [ssml, speak])
def test_a_turn_without_a_translation_is_refused(translated, export):
    with pytest.raises(TonfallError) as raised:
        export(translated("that is fine.", language="en"))
    assert raised.value.code == "bad_option"


def test_without_the_extra_the_message_has_the_install_command(translated, monkeypatch):
    monkeypatch.setenv("TONFALL_VOICE_FEMALE", "not loaded yet")
    monkeypatch.setitem(sys.modules, "piper", None)
    with pytest.raises(TonfallError, match=r"pip install '\.\[speech\]'") as raised:
        speak(translated("ja."))
    assert raised.value.code == "bad_option"


def test_a_text_too_long_to_speak_is_refused_but_has_ssml(translated):
    turn = translated("ja.")
    turn.segments[0].translation.text = "Yes. " * 500
    with pytest.raises(TonfallError, match="2499 characters, and at most 2000") as raised:
        speak(turn)
    assert raised.value.code == "bad_option"
    assert ssml(turn).count("Yes.") == 500


@needs_piper
@pytest.mark.parametrize("name", ["missing.onnx", "broken.onnx"])
def test_a_voice_that_cannot_be_loaded_is_named_with_its_setting(translated, monkeypatch, tmp_path, name):
    (tmp_path / "broken.onnx").write_text("no model")
    monkeypatch.setenv("TONFALL_VOICE_FEMALE", str(tmp_path / name))
    with pytest.raises(TonfallError, match="TONFALL_VOICE_FEMALE") as raised:
        speak(translated("ja."))
    assert name in raised.value.message


@needs_piper
@pytest.mark.parametrize(("pitch", "low", "high"), [(110, 80, 150), (210, 170, 270)])
def test_the_speech_is_understood_and_has_the_speakers_register(translated, pitch, low, high):
    turn = translated("wir brauchen am Montag noch ein Zimmer für die Konferenz.")
    samples = samples_of(turn.model_copy(update={"pitch": pitch}))
    assert low < 2 ** (np.nanmedian(measure(samples).pitch) / 12) < high
    decoder = Decoder(loglevel="FATAL")
    decoder.start_utt()
    decoder.process_raw((np.pad(samples, 4000) * 30_000).astype(np.int16).tobytes(), full_utt=True)
    decoder.end_utt()
    said = turn.translation.lower().rstrip(".").split()
    assert len(set(said) & set(decoder.hyp().hypstr.split())) >= 0.8 * len(said)


@needs_piper
def test_the_sound_keeps_the_speakers_pause_and_is_the_same_each_time(translated):
    turn = with_pause(translated("ja gut. ich komme."), 2, 1.5)
    longest = max(len(list(run)) for quiet, run in groupby(abs(samples_of(turn)) < 1e-3) if quiet)
    assert 1.5 <= longest / 16_000 < 1.9
    assert speak(turn) == speak(turn)
