"""The request option `model`."""

import pytest

from streams import here, interleaved, of, speech
from tonfall import TonfallError, analyse

TEXT = "ja zur Not geht's auch am Samstag"


def boundaries(**options):
    return [word.boundary for word in analyse(text=TEXT, stop_after="prosody", **options).words]


def test_the_request_chooses_the_model_and_the_setting_is_its_default(monkeypatch):
    default, paper = boundaries(), boundaries(model="paper")
    monkeypatch.setenv("TONFALL_PROSODY_MODEL", "paper")
    assert boundaries() == paper != default == boundaries(model="default")


@pytest.mark.parametrize("ask", [boundaries, lambda **start: here([], **start)], ids=["turn", "stream"])
def test_an_unknown_model_is_refused_with_the_names(ask):
    with pytest.raises(TonfallError, match=r"'best'.*accurate, default, paper, paper-exact") as raised:
        ask(model="best")
    assert raised.value.code == "bad_option"


def test_a_streams_live_words_use_the_default_model_and_its_turn_the_one_asked_for():
    messages = interleaved(*speech("samstag-statement"))
    default, paper = (here(messages, stop_after="prosody", **start) for start in ({}, {"model": "paper"}))
    assert of(default, "word") == of(paper, "word")
    [one], [other] = ([event["turn"] for event in of(events, "turn")] for events in (default, paper))
    assert (other["options"]["model"], "model" in one["options"]) == ("paper", False)
    assert one["words"] != other["words"]
