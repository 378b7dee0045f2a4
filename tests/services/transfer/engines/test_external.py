import sys

import pytest

from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall_transfer.engines import external

PHRASEBOOK = """
from tonfall.turn import Segment, Turn

class Engine:
    def translate(self, text: str, segment: Segment, turn: Turn):
        return {
            "Wir jodeln am Mittwoch.": ["We yodel on Monday.", "We yodel on Wednesday."],
            "Wir jodeln seit neunzehnachtundneunzig.": ["We have yodelled since 117."],
            "Ich habe Zeit.": [f"I {segment.act} you: I am free."],
            "Wir jodeln.": ["We yodel."],
        }.get(text, [])
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs a distribution whose engine is named `mine`, and sets the engines' order."""

    def install(source, order="deep,mine,shallow"):
        (tmp_path / "own_engine.py").write_text(source)
        (record := tmp_path / "own_engine-1.dist-info").mkdir()
        (record / "METADATA").write_text("Metadata-Version: 2.1\nName: own-engine\nVersion: 1\n")
        (record / "entry_points.txt").write_text("[tonfall.translation_engines]\nmine = own_engine:Engine\n")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setenv("TONFALL_TRANSLATION_ENGINES", order)

    yield install
    sys.modules.pop("own_engine", None)
    external.plugin.cache_clear()


def written(turn):
    return turn.model_dump()["segments"][0]["translation"]


def test_a_plugin_translates_what_the_engines_before_it_cannot(translated, install):
    install(PHRASEBOOK)
    own, deep = written(translated("wir jodeln <äh> am Mittwoch.")), written(translated("ich habe Zeit."))
    assert (own["text"], own["engine"], own["plugin"]) == ("We yodel on Wednesday.", "neural", "mine")
    assert (deep["text"], deep["engine"], "plugin" in deep) == ("I have time.", "deep", False)


def test_the_setting_gives_the_order_and_leaves_out_the_rest(translated, install):
    install(PHRASEBOOK, "mine, shallow")
    assert translated("ich habe Zeit.").translation == "I inform you: I am free."
    assert written(translated("ich komme."))["engine"] == "shallow"


def test_an_installed_plugin_is_not_used_until_it_is_named(translated, install):
    install("raise SystemExit", "")
    assert written(translated("wir jodeln am Mittwoch."))["engine"] == "shallow"


@pytest.mark.parametrize("german", ["wir jodeln seit neunzehnachtundneunzig.", "wir jodeln <unk>."])
def test_a_plugin_neither_changes_a_number_nor_hides_a_missed_word(translated, install, german):
    install(PHRASEBOOK, "mine")
    assert translated(german).translation == "[…]"


def engine_that(does):
    return f"class Engine:\n    def translate(self, text, segment, turn):\n        {does}\n"


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_package", "No module named 'no_such_package'"),
        ("def Engine():\n    raise OSError('no weights')", "failed to start: OSError: no weights"),
        ("class Engine: ...", "has no method `translate`"),
        (engine_that("yield 1 / 0"), "failed: ZeroDivisionError"),
        (engine_that("return 'We yodel.'"), "returned str, not a list of texts"),
        (engine_that("pass"), "returned NoneType"),
        (engine_that("return [('We yodel.', 0.9)]"), "gave tuple in place of a text"),
    ],
)
def test_a_faulty_plugin_is_named_with_the_cause(interpreted, install, source, cause):
    install(source)
    error = run_stage("transfer", interpreted("wir jodeln."), Attachments()).error
    assert error.code == "bad_setup"
    assert "the mine translation engine" in error.message
    assert cause in error.message


def test_an_unknown_name_is_refused_with_the_known_ones(interpreted, install):
    install(PHRASEBOOK, "deep,nine")
    error = run_stage("transfer", interpreted("ich komme."), Attachments()).error
    assert error.message.endswith("no engine named 'nine' is installed; use deep, neural, shallow, mine")
