"""An RTTM beside the words says who spoke them."""

import gzip
import json

import pytest

import tonfall
from lattice_files import as_bytes, codes, read, read_all, said, timed
from tonfall import TonfallError
from tonfall._cli import main

CTM = "call 1 0.1 0.3 kommst\ncall 1 0.5 0.4 du\ncall 1 1.2 0.3 ja\ncall 1 2.0 0.5 schön\n"
TURNS = [("Anna", "kommst du"), ("Ben", "ja"), ("Anna", "schön")]


def rttm(*segments, name="call", channel=1):
    return "".join(
        f"SPEAKER {name} {channel} {a} {b - a:.3f} <NA> <NA> {who} <NA> <NA>\n" for a, b, who in segments
    )


RTTM = rttm((1.1, 1.6, "Ben"), (0, 1, "Anna"), (1.9, 3, "Anna"))


def turns_of(content, speakers, **options):
    files = {"lattice": as_bytes(content), "rttm": as_bytes(speakers)}
    return tonfall.analyse_dialogue(**files, stop_after="ingest", **options).turns


def test_it_may_come_apart_or_before_or_after_the_words_in_any_encoding():
    info = "SPKR-INFO call 1 <NA> <NA> <NA> unknown Anna <NA>\n"
    for turns in (
        turns_of(CTM, ";; a remark\n" + info + RTTM),
        turns_of(CTM.encode("utf-16"), gzip.compress(RTTM.encode())),
        turns_of(gzip.compress(CTM.encode()), RTTM.replace("\n", "\r\n").encode("utf-16")),
        read_all(info + RTTM + CTM),
        read_all(CTM + RTTM.replace(" ", "\t")),
    ):
        assert said(turns) == TURNS
        assert timed(turns[1]) == [("ja", 1.2, 1.5)]


def test_it_replaces_the_files_own_speakers():
    rows = [line.split() for line in CTM.splitlines()]
    words = [
        {"word": r[4], "start": float(r[2]), "end": float(r[2]) + 0.3, "speaker": n}
        for n, r in enumerate(rows)
    ]
    assert said(read_all(json.dumps({"words": words}) + RTTM)) == TURNS


def test_a_word_goes_to_who_overlaps_it_most_or_is_nearest_and_a_tie_changes_nothing():
    assert said(turns_of(CTM, rttm((0, 0.8, "Anna"), (0.8, 1.1, "Ben"), (2.6, 3, "Anna")))) == TURNS
    assert said(turns_of(CTM, rttm((0, 3, "Ben"), (0.45, 1.6, "Anna")))) == [("Ben", "kommst du ja schön")]


def test_a_graph_keeps_its_rivals():
    turns = turns_of("0.1 0.3 für 0.8 vier 0.2\n1.2 0.3 Köln 0.9 Kölsch 0.1\n", RTTM)
    assert said(turns) == [("Anna", "für"), ("Ben", "Köln")]
    rivals = [{e.word: round(e.posterior, 3) for e in t.graph.edges if e.kind == "word"} for t in turns]
    assert rivals == [{"für": 0.8, "vier": 0.2}, {"Köln": 0.9, "Kölsch": 0.1}]


def test_each_recording_and_channel_has_its_own_lines():
    both = rttm((0, 9, "Cem"), name="other") + RTTM
    assert said(turns_of(CTM + "other 1 0 1 so\n", both)) == [*TURNS, ("Cem", "so")]
    channels = rttm((0, 2, "Anna")) + rttm((0, 2, "Ben Roth"), channel=2)
    assert said(turns_of("call A 0 1 ja\ncall B 0.5 1 so\n", channels)) == [
        ("Anna", "ja"),
        ("Ben Roth", "so"),
    ]


@pytest.mark.parametrize(
    ("content", "speakers", "reason"),
    [
        ("kommst du", RTTM, "the words have no times"),
        (CTM, rttm((50, 60, "Anna")), "it has no speaker between 0.10 and 2.50 s"),
        (CTM, rttm((0, 1, "A"), name="x") + rttm((0, 1, "A"), name="y"), "it has no recording named 'call'"),
    ],
    ids=range(3),
)
def test_one_that_does_not_fit_the_words_gives_a_warning(content, speakers, reason):
    turn = read(content, rttm=speakers.encode())
    assert (turn.speaker, codes(turn), reason in turn.warnings[0].message) == (None, ["rttm_unused"], True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lattice": RTTM.encode()}, "is an RTTM, which has speakers and no words"),
        ({"text": "ja", "rttm": RTTM.encode()}, "rttm: it names the speakers of timed words"),
        ({"lattice": CTM.encode(), "rttm": CTM.encode()}, "the RTTM, line 1: a line must read `SPEAKER"),
        ({"lattice": CTM.encode(), "rttm": RTTM.replace("1.9", "x").encode()}, "line 3: the start is 'x'"),
        ({"lattice": CTM.encode(), "rttm": b""}, "the RTTM is empty"),
    ],
    ids=range(5),
)
def test_a_wrong_one_is_refused(arguments, message):
    with pytest.raises(TonfallError, match=message):
        tonfall.analyse(**arguments)


def test_the_command_line_and_a_batch_take_it(tmp_path, capsys):
    (words := tmp_path / "call.ctm").write_text(CTM, "utf-8")
    (speakers := tmp_path / "call.rttm").write_text(RTTM)
    (bare := tmp_path / "bare.list").write_text('{"lattice": "call.ctm"}')
    batch = ["batch", "--output", "-", "--jobs", "1", "--stop-after", "ingest"]
    for arguments in (
        ["convert", words, "--rttm", speakers],
        ["analyse", "--lattice", words, "--rttm", speakers, "--stop-after", "ingest", "--format", "json"],
        [*batch, tmp_path],
        [*batch, bare, "--rttm", speakers],
    ):
        main(list(map(str, arguments)))
        assert said(map(tonfall.Turn.model_validate_json, capsys.readouterr().out.splitlines())) == TURNS
