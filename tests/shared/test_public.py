"""The promises to programs: the Python names, the generated proto/ files, and a light start."""

import inspect
import json
import runpy
import subprocess
import sys
from typing import get_args

import jsonschema
import pytest

import tonfall
import tonfall.stage
import tonfall.turn
from builders import ROOT
from processes import DEMO
from tonfall._cli import arguments
from tonfall._formats.exports import EXPORTS, ExportFormat
from tonfall.turn._document import STAGES


def test_the_public_names_are_these():
    assert tonfall.__all__ == [
        "Attachments",
        "Client",
        "Dialogue",
        "TonfallError",
        "Turn",
        "analyse",
        "analyse_dialogue",
        "export",
    ]
    assert [getattr(tonfall, name).__name__ for name in tonfall.__all__] == tonfall.__all__
    assert " ".join(inspect.signature(tonfall.analyse).parameters) == (
        "audio lattice text language stop_after now density node_times encoding tier frame_length symbols"
        " trees recogniser dialogue speaker keep_scores contour model marks speaker_names offset rttm"
        " vocabulary"
    )


PUBLIC = {
    tonfall.turn: """
        Act ActClass Alternative BestPaths Choice Clarification Clause Condition Contour Cue CycleError Dag
        Decision
        Doubt Edge Engine Grain Graph Interval Marks Memory Mood MoodName NO_EDGE Node Note Notice
        Options Parse PartOfDay Phone Presupposition Progress Proposal Reason Recogniser Referent Segment
        Semantics Sound StageName Stance Time TonfallError Translation Tree Turn Voice Word best_paths
        best_words load_turn words_on Appointment Exclusion Matter Quote
    """,
    tonfall.stage: """
        Attachments Evidence Job ModelFile ProsodyModel RATE Samples Settings Stage TranslationEngine
        count_channels find_model installed_stage
        is_spoken_word likeliest_mood load_model load_plugin plugin_names punctuate read_audio read_sections
        report_progress require save_model to_samples write_wav
    """,
}


@pytest.mark.parametrize("package", PUBLIC, ids=lambda package: package.__name__)
def test_the_names_for_writing_a_stage_are_these(package):
    assert sorted(package.__all__) == sorted(PUBLIC[package].split())
    assert all(hasattr(package, name) for name in package.__all__)
    assert {name for name in vars(package) if name[0] != "_"} <= {
        *package.__all__,
        "TYPE_CHECKING",
        "import_module",
    }


def test_a_name_in_two_packages_is_one_thing():
    assert (tonfall.Turn, tonfall.TonfallError) == (tonfall.turn.Turn, tonfall.turn.TonfallError)
    assert tonfall.Attachments is tonfall.stage.Attachments


def test_the_client_has_these_methods_and_analyses_as_the_library_does():
    methods = {name: inspect.signature(call) for name, call in vars(tonfall.Client).items() if name[0] != "_"}
    for name in ("analyse", "analyse_dialogue"):
        _, *parameters = methods.pop(name).parameters.values()
        assert parameters == list(inspect.signature(getattr(tonfall, name)).parameters.values())
        assert parameters == list(inspect.signature(tonfall.analyse).parameters.values())
    assert {name: " ".join(method.parameters) for name, method in methods.items()} == {
        "close": "self",
        "get_turn": "self id",
        "get_dialogue": "self id",
        "export_turn": "self id format",
        "export_dialogue": "self id format",
        "delete_turn": "self id",
        "delete_dialogue": "self id",
    }
    assert list(inspect.signature(tonfall.Client).parameters) == ["url", "api_key"]
    assert list(inspect.signature(tonfall.export).parameters) == ["turns", "format"]


def test_the_command_line_knows_every_stage_and_export():
    assert arguments.STAGES == STAGES
    assert arguments.EXPORTS == tuple(EXPORTS) == get_args(ExportFormat)


def test_proto_is_current():
    for name, document in runpy.run_path(str(ROOT / "scripts" / "make_proto.py"))["documents"]().items():
        assert json.loads((ROOT / "proto" / name).read_bytes()) == document, "run `make proto`"


def test_a_result_fits_the_published_schema():
    turn = tonfall.analyse(DEMO / "samstag-question.flac", lattice=DEMO / "samstag-question.slf")
    document = json.loads(turn.model_dump_json())
    schema = json.loads((ROOT / "proto" / "turn.schema.json").read_bytes())
    jsonschema.validate(document, schema)
    document["graph"]["edges"][0].pop("from")
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, schema)


def test_analyse_takes_bytes_as_well_as_paths():
    files = DEMO / "termin-still.flac", DEMO / "termin-still.slf"
    by_path = tonfall.analyse(str(files[0]), lattice=files[1], stop_after="prosody")
    by_content = tonfall.analyse(files[0].read_bytes(), lattice=files[1].read_bytes(), stop_after="prosody")
    assert by_path.words == by_content.words
    assert (by_path.status, list(by_path.timings)) == ("done", ["ingest", "prosody"])


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({}, "no_words"),
        ({"text": "ja", "lattice": b"ja"}, "bad_option"),
        ({"text": "oui", "language": "fr"}, "bad_option"),
        ({"text": "ja", "audio": b"no sound"}, "bad_audio"),
        ({"lattice": "no/such/file.slf"}, "bad_file"),
    ],
)
def test_analyse_raises_with_a_code(options, code):
    with pytest.raises(tonfall.TonfallError) as raised:
        tonfall.analyse(**options)
    assert raised.value.code == code


def test_turns_of_one_dialogue_share_a_memory_that_the_caller_cannot_spoil():
    def say(text, dialogue, speaker):
        return tonfall.analyse(text=text, dialogue=dialogue, speaker=speaker, now="2026-12-21")

    say("geht es am Dienstag den fünften Januar", "remembered", "A").memory.proposals.clear()
    assert say("ja das passt", "another", "B").memory.agreed is None
    assert say("ja das passt", "remembered", "B").memory.agreed.start == "2027-01-05"


def loaded_by(program):
    command = [sys.executable, "-c", f"import sys; {program}; print(*sys.modules)"]
    return set(subprocess.check_output(command, text=True).split())


def test_the_command_lines_help_loads_no_other_package():
    assert not {"pydantic", "numpy"} & loaded_by("import tonfall._cli; tonfall._cli.build_parser()")


def test_only_ingest_and_prosody_load_the_readers_of_sound():
    others = "tonfall_gateway, tonfall_syntax, tonfall_dialogue, tonfall_semantics, tonfall_transfer"
    assert not {"av", "soundfile", "soxr"} & loaded_by(f"import tonfall._server.process, {others}")


def test_analysing_loads_no_torch_and_no_server_code():
    loaded = loaded_by("import tonfall; tonfall.analyse(text='ja')")
    assert "tonfall_transfer" in loaded
    assert not {"torch", "fastapi", "redis"} & loaded


@pytest.mark.parametrize("now", ["20261221", 20261221, "2026-12-21", " 2026-12-21 00:00 "])
def test_now_is_read_as_a_date_and_never_as_a_count_of_seconds(now):
    assert (
        tonfall.analyse(text="ja", now=now, stop_after="ingest").options.now.isoformat()
        == "2026-12-21T00:00:00"
    )
