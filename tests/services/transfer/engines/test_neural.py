import sys
from importlib.util import find_spec
from types import SimpleNamespace

import pytest

from processes import tonfall, without
from tonfall import Turn
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall_transfer.engines import external

needs_extra = pytest.mark.skipif(not find_spec("transformers"), reason="the `neural` extra is not installed")


def result(turn):
    return turn.translation, turn.segments[0].translation.engine


@pytest.fixture
def model_says(monkeypatch):
    """Puts a model with these answers in place. Returns the list of what it is asked."""

    def install(*answers):
        asked = []
        model = SimpleNamespace(translate=lambda german, segment, turn: asked.append(german) or answers)
        monkeypatch.setattr(external, "neural_engine", lambda: model)
        return asked

    return install


def test_the_model_gets_only_what_the_deep_engine_cannot_do_punctuated(translated, model_says):
    asked = model_says("Who yodels on Wednesday?")
    turn = translated("ich habe Zeit. wer jodelt <äh> am Mittwoch.", split=True)
    assert asked == ["Wer jodelt am Mittwoch?"]
    assert [segment.translation.engine for segment in turn.segments] == ["deep", "neural"]


def test_the_guard_takes_the_first_faithful_answer_or_else_the_next_engine(translated, model_says):
    wrong = "We yodel at midnight.", "We don't yodel on Wednesday.", "Do we yodel on Wednesday?", ""
    model_says(*wrong, "We yodel on Wednesday.")
    assert result(translated("wir jodeln am Mittwoch.")) == ("We yodel on Wednesday.", "neural")
    model_says(*wrong)
    assert result(translated("wir jodeln am Mittwoch.")) == ("[…] on Wednesday […]", "shallow")


def test_german_handed_back_is_no_translation(translated, model_says):
    model_says("Wir jodeln gerne.")
    assert result(translated("wir jodeln gern.")) == ("[…]", "none")


def test_a_word_that_the_recogniser_missed_stays_a_gap(translated, model_says):
    model_says("We yodel.")
    assert "[…]" in translated("wir jodeln <unk>.").translation


def test_without_the_extra_the_message_has_the_install_command(interpreted, monkeypatch):
    monkeypatch.setenv("TONFALL_NEURAL_MODEL", "any")
    monkeypatch.setitem(sys.modules, "transformers", None)
    error = run_stage("transfer", interpreted("wir jodeln."), Attachments()).error
    assert error.code == "bad_setup"
    assert "pip install '.[neural]'" in error.message


@needs_extra
def test_a_folder_without_a_model_is_named(interpreted, monkeypatch, tmp_path):
    monkeypatch.setenv("TONFALL_NEURAL_MODEL", str(tmp_path))
    error = run_stage("transfer", interpreted("wir jodeln."), Attachments()).error
    assert error.code == "bad_setup"
    assert str(tmp_path) in error.message


@needs_extra
def test_a_small_t5_translates_outside_the_domain_without_torch(tmp_path):
    arguments = ["analyse", "--text", "Das Parlament hat die Verfassung ratifiziert.", "--format", "json"]
    done = tonfall(*arguments, path=without(tmp_path, "torch"), neural_model="google/flan-t5-small")
    text, engine = result(Turn.model_validate_json(done.stdout))
    assert (engine, "parliament" in text.lower(), "torch" in done.stderr.lower()) == ("neural", True, False)


@needs_extra
def test_a_model_that_is_not_converted_says_how_to_get_torch(tmp_path):
    (tmp_path / "config.json").write_text('{"model_type": "m2m_100"}')
    done = tonfall("analyse", "--text", "wir jodeln", path=without(tmp_path, "torch"), neural_model=tmp_path)
    assert "m2m_100 needs torch; run: pip install torch" in done.stderr


def test_the_model_gets_no_comma_that_only_stood_round_a_hesitation(interpreted, model_says):
    asked, turn = model_says("We yodel on Wednesday."), interpreted("wir jodeln <äh> am Mittwoch.")
    turn.words[1].punctuation = turn.words[2].punctuation = ","
    for text in ("Wir jodeln, <äh>, am Mittwoch.", "Wir jodeln <äh> am Mittwoch!"):
        turn.segments[0].text = text
        run_stage("transfer", turn, Attachments())
    assert asked == ["Wir jodeln am Mittwoch.", "Wir jodeln am Mittwoch!"]
