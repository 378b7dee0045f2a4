import json
import shlex
import subprocess
import sys

import pytest

from builders import scored_turn
from processes import DEMO, tonfall
from tonfall._cli.analysis.analyse import report
from tonfall._cli.arguments import build_parser
from tonfall._cli.examples import EXAMPLES, OVERVIEW
from tonfall._formats.views.summary import summarise
from tonfall.turn import Cue, Mood, Segment, Turn


def turns(text):
    return [json.loads(line) for line in text.splitlines()]


def said(turn):
    return " ".join(word["word"] for word in turn["words"])


def test_analyse_prints_a_summary_for_people():
    done = tonfall("analyse", "--text", "wie spät ist es")
    assert (done.returncode, done.stdout.splitlines()[0], done.stderr) == (0, "Wie spät ist es?", "")


def test_analyse_draws_the_meaning_as_boxes(run):
    _, output, _ = run("analyse", "--text", "wir brauchen einen termin", "--format", "boxes")
    assert output.startswith("Wir brauchen einen Termin.\n┌")
    assert "│ brauchen(e1)" in output


def test_convert_takes_any_language_and_prints_one_turn_an_utterance(run, tmp_path):
    (file := tmp_path / "two.ctm").write_text("a 1 0 .5 bonjour\nb 1 0 .5 salut\n")
    status, output, _ = run("convert", file, "--language", "fr", "--format", "json")
    assert status == 0
    assert [(t["language"], t["reference"], said(t)) for t in turns(output)] == [
        ("fr", "a", "bonjour"),
        ("fr", "b", "salut"),
    ]


def test_the_printed_json_is_the_turns_own_with_its_added_fields(capsys):
    turn = scored_turn("er kommt morgen.").model_copy(update={"colour": {"name": "grün"}})
    report([turn, turn], "json")
    assert capsys.readouterr().out == 2 * f"{turn.model_dump_json()}\n"


def test_parse_prints_one_count_a_line(tmp_path):
    (grammar := tmp_path / "sums.cfg").write_text("S -> S '+' S | 'ä'\n", encoding="utf-8")
    done = tonfall("parse", "--grammar", grammar, "--count", stdin="ä + ä + ä + ä\r\n\nä ä\nä")
    assert done.stdout.split() == ["5", "0", "0", "1"]  # the third Catalan number


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyse"], "no words"),
        (["analyse", "missing.wav", "--text", "ja"], "cannot read missing.wav: No such file"),
        (["analyse", "--lattice", DEMO], "Is a directory"),
        (["analyse", "--lattice", DEMO / "termin-still.flac"], "termin-still.flac is a binary file"),
        (["analyse", "--text", "ja", "--now", "soon"], "now: "),
        (["analyse", "--text", "ja", "--density", "0"], "density: "),
        (["analyse", "--text", "j\udcffa"], "text: "),
        (["convert", DEMO / "termin-still.slf", "--encoding", "morse"], "encoding: "),
        (["batch", DEMO / "termin-still.slf", "--output", "-"], "is not a manifest"),
        (["batch", DEMO, "--output", DEMO], "cannot write"),
        (["parse", "--grammar", "missing.cfg", "--count"], "missing.cfg"),
        (["serve", "gateway", "--port", "0"], "TONFALL_REDIS_URL"),
    ],
)
def test_bad_input_gives_status_1_and_the_cause(run, arguments, cause):
    status, output, messages = run(*arguments)
    assert (status, output) == (1, "")
    assert cause in messages


@pytest.mark.parametrize(
    "arguments", [["analyse", "--stop-after", "x"], ["analyse", "--lang", "de"], ["up", "--port", "-1"]]
)
def test_a_wrong_command_line_gives_status_2(arguments):
    assert tonfall(*arguments).returncode == 2


def test_a_bad_setting_is_named_without_its_value():
    done = tonfall("up", redis_url="http://user:secret@localhost")
    assert (done.returncode, "TONFALL_REDIS_URL" in done.stderr, "secret" in done.stderr) == (1, True, False)


def test_a_server_that_is_no_gateway_is_named_as_such(run, running):
    status, _, messages = run("analyse", "--text", "ja", "--server", running.stages["ingest"])
    assert status == 1
    assert "POST /v1/turns: Not Found" in messages


def test_the_summary_shows_dates_what_was_agreed_and_what_is_asked_back(run, tmp_path):
    said = [("A", 0, "geht"), ("A", 0.5, "Dienstag"), ("B", 2, "ja"), ("B", 2.5, "passt")]
    (call := tmp_path / "call.ctm").write_text("".join(f"f {who} {at} .4 {word}\n" for who, at, word in said))
    shown = run("analyse", "--lattice", call, "--now", "2026-12-21")[1]
    assert ("[2026-12-22/2026-12-23]" in shown, "agreed: 2026-12-22/2026-12-23" in shown) == (True, True)
    assert "\n? " in run("analyse", "--text", "geht es am 31. Februar")[1]


def test_the_summary_marks_emphasis_under_the_text_line_by_line():
    turn = scored_turn("*ja, zur *Not. geht's auch am *Samstag?")
    assert "^" not in summarise(turn)
    turn.speaker, turn.words[6].emphasis = "A", 2
    assert summarise(turn, 24).splitlines()[:3] == [
        "A: Ja, zur Not. Geht's",
        "   auch am Samstag?",
        "           ^^^^^^^",
    ]
    turn.segments = [Segment(span=(0, 7), text=turn.text, mood="question", act="suggest")]
    turn.translation = "Yes."
    assert summarise(turn).splitlines()[:5] == [
        "A: Ja, zur Not. Geht's auch am Samstag?",
        "→ Yes.",
        "",
        "  suggest  Ja, zur Not. Geht's auch am Samstag?",
        "                                       ^^^^^^^",
    ]


def test_the_summary_of_a_long_turn_leaves_the_table_out_and_no_word_steers_the_terminal():
    shown = summarise(scored_turn(200 * "ja " + "\x1b[2J"), 100)
    assert (len(shown.splitlines()), "--format csv" in shown, "\x1b" in shown) == (10, True, False)


def test_the_summary_lists_the_phrases_of_a_turn_without_words():
    rise = Mood(statement=0.1, question=0.8, continuation=0.1)
    cues = [
        Cue(type="accent", id=0, time=0.3, start=0.2, end=0.4, score=0.6, heard=2),
        Cue(type="accent", id=1, time=0.9, start=0.8, end=1.1, score=0.9, heard=2),
        Cue(type="boundary", id=0, time=1.5, start=0.2, end=1.5, score=0.7, mood=rise, heard=2),
        Cue(type="focus", id=0, time=0.9, start=0.2, end=1.5, score=0.8, heard=2),
    ]
    row = summarise(Turn(cues=cues)).splitlines()[-1]
    assert row.split() == ["0.20", "1.50", "0.70", "question", "0.90", "0.30", "0.90"]


@pytest.mark.parametrize("command", EXAMPLES)
def test_each_commands_help_has_examples_that_parse(command, capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args([command, "--help"])
    examples = capsys.readouterr().out.partition("examples:\n")[2].splitlines()
    assert examples
    for line in examples:
        words = shlex.split(line.partition("tonfall ")[2].split(" > ")[0].split(" < ")[0], comments=True)
        assert build_parser().parse_args(words).command == command


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "tonfall", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split()[-1] for line in done.stderr.splitlines()}
    assert loaded & {"argparse", "pydantic", "numpy", "importlib.metadata"} == {"argparse"}
    assert OVERVIEW.splitlines()[1] in done.stdout
