"""Each export, read back by a reader that is not Tonfall's."""

import csv
import html
import io
import re
from itertools import pairwise
from xml.etree import ElementTree

import parselmouth
import pympi
import pytest
import srt
import webvtt
from hypothesis import given
from hypothesis import strategies as st
from parselmouth.praat import call
from praatio import textgrid

from builders import scored_turn
from processes import DEMO, clip
from rendered import markdown_paragraphs, markdown_rows
from tonfall import TonfallError, Turn, analyse, export
from tonfall._pipeline.chain import run_file
from tonfall.stage import Attachments
from tonfall.turn import Contour, Cue, Mood, Notice, Options, Sound
from tonfall.turn._document import STAGES

TIMED = ["textgrid", "eaf", "srt", "vtt"]
FORMATS = [*TIMED, "csv", "slf", "text", "markdown", "questions", "svg"]
FILES = DEMO / "samstag-question.flac", DEMO / "samstag-question.slf"
CALL = b"f A 0 .4 geht\nf A .4 .6 Dienstag\nf B .9 .3 ja\nf B 1.2 .5 passt\nf A 2.5 .5 gut\n"
AWKWARD = ['sag"es', "<b>fett</b>", "R&D", "&lt;b", "-->", "{\\an8}", "'em", "a\\b", "=1+1", "x;@y", "]]>"]


def timed(notation, times=None, **fields):
    """By default each word takes 0.3 s."""
    turn = scored_turn(notation).model_copy(update={"status": "done", **fields})
    times = times or [(round(0.3 * n, 1), round(0.3 * n + 0.3, 1)) for n in range(len(turn.words))]
    for word, time in zip(turn.words, times, strict=True):
        word.start, word.end = time
    return turn


def turns_in(lattice, stop_after="dialogue"):
    return run_file(Turn(options=Options(stop_after=stop_after)), Attachments(lattice=lattice))


@pytest.fixture(scope="module")
def samstag():
    return analyse(FILES[0], lattice=FILES[1])


class Readers:
    def __init__(self, folder):
        self.folder = folder

    def saved(self, turns, name):
        (path := self.folder / f"export.{name}").write_bytes(export(turns, name))
        return str(path)

    def textgrid(self, turns):
        """What Praat sees, tier by tier. praatio must see the same."""
        grid, tiers = parselmouth.read(path := self.saved(turns, "textgrid")), {}
        for tier in range(1, call(grid, "Get number of tiers") + 1):
            if call(grid, "Is interval tier", tier):
                count, facts = (
                    "intervals",
                    ["start time of interval", "end time of interval", "label of interval"],
                )
            else:
                count, facts = "points", ["time of point", "label of point"]
            places = range(1, call(grid, f"Get number of {count}", tier) + 1)
            marks = [tuple(call(grid, f"Get {fact}", tier, place) for fact in facts) for place in places]
            tiers[call(grid, "Get tier name", tier)] = [mark for mark in marks if mark[-1]]
        other = textgrid.openTextgrid(path, includeEmptyIntervals=False, reportingMode="error")
        assert {tier.name: list(map(tuple, tier.entries)) for tier in other.tiers} == tiers
        return tiers

    def eaf(self, turns):
        document = pympi.Elan.Eaf(self.saved(turns, "eaf"), suppress_version_warning=True)
        return {
            name: sorted(mark[:3] for mark in document.get_annotation_data_for_tier(name))
            for name in document.get_tier_names()
        }

    def srt(self, turns):
        subtitles = srt.parse(export(turns, "srt").decode())
        return [
            (subtitle.start.total_seconds(), subtitle.end.total_seconds(), subtitle.content)
            for subtitle in subtitles
        ]

    def vtt(self, turns):
        subtitles = webvtt.read(self.saved(turns, "vtt"))
        return [
            (subtitle.start, subtitle.end, subtitle.voice, html.unescape(subtitle.text))
            for subtitle in subtitles
        ]

    def csv(self, turns):
        return list(csv.DictReader(io.StringIO(export(turns, "csv").decode(), newline=""), strict=True))

    def slf(self, turns):
        return turns_in(export(turns, "slf"), "ingest")

    def text(self, turns):
        return export(turns, "text").decode().splitlines()

    markdown, questions = staticmethod(markdown_paragraphs), staticmethod(markdown_rows)

    def svg(self, turns):
        """The texts of the plot, and the titles of its shapes."""
        found = [
            (one.tag.partition("}")[2], one.text) for one in ElementTree.XML(export(turns, "svg")).iter()
        ]
        assert {tag for tag, _ in found} <= {"svg", "g", "rect", "text", "title"}
        return [text for tag, text in found if tag in ("text", "title")]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return Readers(tmp_path_factory.mktemp("exports"))


def test_praat_reads_words_boundaries_and_accents(read):
    assert read.textgrid(timed("ja, zur *Not?", sound=Sound(end=2))) == {
        "words": [(0, 0.3, "ja"), (0.3, 0.6, "zur"), (0.6, 0.9, "Not")],
        "boundaries": [(0.3, "continuation 0.95"), (0.9, "question 0.95")],
        "accents": [(0.6, 0.9, "0.90")],
    }
    assert parselmouth.read(str(read.folder / "export.textgrid")).xmax == 2


def test_praat_and_elan_get_segments_acts_and_translations(read, samstag):
    grid, document = read.textgrid(samstag), read.eaf(samstag)
    assert (
        list(grid)
        == list(document)
        == ["words", "boundaries", "accents", "segments", "acts", "translations", "act classes"]
    )
    assert [mark[2] for mark in grid["act classes"]] == [segment.act_class for segment in samstag.segments]
    assert [mark[2] for mark in grid["acts"]] == [segment.act for segment in samstag.segments]
    assert " ".join(mark[2] for mark in grid["translations"]) == samstag.translation
    assert document["boundaries"][-1][:2] == (2600, 3450)
    for name in set(grid) - {"boundaries"}:
        assert document[name] == [(round(1000 * a), round(1000 * b), label) for a, b, label in grid[name]]


@pytest.mark.parametrize("aligned", [False, True])
def test_a_textgrid_comes_back_through_ingest_with_its_phones_and_no_others(samstag, aligned):
    turn = analyse(FILES[0], text="ja zur Not geht's auch am Samstag") if aligned else samstag
    [again] = turns_in(export(turn, "textgrid"), "ingest")
    phones = [[p.phone for edge in one.graph.edges for p in edge.phones or ()] for one in (turn, again)]
    assert (phones[1], bool(phones[0])) == (phones[0], aligned)
    assert [(w.normal, w.start, w.end) for w in again.words] == [
        (w.normal, w.start, w.end) for w in turn.words
    ]


def test_the_table_has_a_row_for_each_word(read, samstag):
    rows = read.csv(samstag)
    assert [
        (row["word"], float(row["start"]), float(row["accent"]), float(row["question"])) for row in rows
    ] == [(word.word, word.start, word.accent, word.mood.question) for word in samstag.words]
    assert " ".join(row["written"] for row in rows) == samstag.text == read.text(samstag)[0]
    assert (rows[-1]["act"], rows[-1]["act_class"]) == (samstag.segments[-1].act, "question")


def test_a_lattice_has_the_scores_and_comes_back_through_ingest(read, samstag):
    [again] = read.slf(samstag)
    assert [(e.word, e.start, e.end, e.acoustic, e.posterior) for e in again.graph.edges] == [
        (e.word, e.start, e.end, e.acoustic, pytest.approx(e.posterior, abs=1e-5))
        for e in samstag.graph.edges
    ]
    lines = [
        dict(field.split("=") for field in line.split())
        for line in export(samstag, "slf").decode().splitlines()
    ]
    assert [
        (line["W"], float(line["boundary"]), float(line["accent"])) for line in lines if "chosen" in line
    ] == [(word.word, word.boundary, word.accent) for word in samstag.words]


def test_subtitles_end_with_the_sentence_and_stay_a_second_where_there_is_room(read):
    turn = timed("ja, zur Not. geht's heute?", [(0, 0.2), (0.2, 0.4), (0.4, 0.6), (0.8, 1), (1, 1.2)])
    assert read.srt(turn) == [(0, 0.8, "Ja, zur Not."), (0.8, 1.8, "Geht's heute?")]
    assert read.vtt(timed("ja.", [(3725.5, 3727)])) == [("01:02:05.500", "01:02:07.000", None, "Ja.")]


def test_a_long_sentence_is_cut_at_its_strongest_boundary_and_at_a_long_pause(read):
    first = "wenn wir uns am Dienstag in Hamburg treffen"
    turn = timed(f"{first} dann können wir danach noch zusammen etwas essen gehen.")
    turn.words[7].boundary = 0.4
    assert [text for *_, text in read.srt(turn)] == [
        "Wenn wir uns am Dienstag\nin Hamburg treffen",
        "dann können wir danach noch\nzusammen etwas essen gehen.",
    ]
    assert read.srt(timed("also gut.", [(0, 1), (3, 4)])) == [(0, 1, "Also"), (3, 4, "gut.")]


def test_the_plot_shows_every_word_and_score_once_over_several_rows(read):
    shown = read.svg(timed(" ".join(f"*w{number}" for number in range(40)) + "?"))
    assert [text for text in shown if text[0] == "w" and text != "words"][::2] == [f"w{n}" for n in range(40)]
    counts = [shown.count(text) for text in ("accent 0.90", "boundary 0.03", "question", "seconds")]
    assert counts == [40, 39, 1, 4]


def test_the_plot_has_a_dot_for_each_voiced_frame_and_an_octave_is_always_as_high():
    turn = timed("ja.", [(0, 1)], contour=Contour(start=0, step=0.25, hertz=[100, None, 200, 400]))
    [dots] = ElementTree.XML(export(turn, "svg")).iterfind(".//{*}path")
    (x1, y1), (x2, y2), (x3, y3) = (map(float, dot[1:].split()) for dot in dots.get("d").split("h0")[:-1])
    assert (x2 - x1, y1 - y2) == (2 * (x3 - x2), y2 - y3)
    assert y3 < y1


def test_each_speaker_has_tiers_and_a_voice(read):
    turns = turns_in(CALL)
    grid = read.textgrid(turns)
    assert grid["A - words"] == [(0, 0.4, "geht"), (0.4, 1, "Dienstag"), (2.5, 3, "gut")]
    assert read.eaf(turns)["B - words"] == [(900, 1200, "ja"), (1200, 1700, "passt")]
    assert [voice for _, _, voice, _ in read.vtt(turns)] == ["A", "B", "A"]
    assert (
        [text[:3] for *_, text in read.srt(turns)]
        == [line[:3] for line in read.text(turns)]
        == ["A: ", "B: ", "A: "]
    )
    assert [row["turn"] + row["speaker"] for row in read.csv(turns)] == ["1A", "1A", "2B", "2B", "3A"]
    assert [len(turn.words) for turn in read.slf(turns)] == [2, 2, 1]
    assert read.textgrid(turns_in(export(turns, "textgrid")))["A - words"] == grid["A - words"]


def test_speakers_whose_names_would_clash_keep_their_own_tiers(read):
    turns = [timed("ja.", speaker=name) for name in ("A", "A - words", None, "3")]
    assert [name for name in read.textgrid(turns) if name.endswith("words")] == [
        f"{name} - words" for name in ("A", "A 2", "3", "3 4")
    ]


def test_a_users_words_stay_text(read):
    speaker = '=<i>"B"</i>\n\n\0'
    turns = [
        timed(" ".join(AWKWARD), speaker=speaker, reference="-a b\n"),
        timed("ja.", [(9, 10)], speaker="A"),
    ]
    tier, said = '=<i>"B"</i> - words', " ".join(AWKWARD).replace("sag", "Sag") + "."
    assert (
        [mark[2] for mark in read.textgrid(turns)[tier]]
        == [mark[2] for mark in read.eaf(turns)[tier]]
        == AWKWARD
    )
    assert set(read.svg(turns)) >= set(AWKWARD)
    assert " ".join(text for *_, text in read.vtt(turns)[:-1]).replace("\n", " ") == said
    assert not re.search(r"<|\{|-->", "".join(text for *_, text in read.srt(turns)))
    rows = read.csv(turns)
    assert [row["word"] for row in rows if row["word"] not in AWKWARD] == ["'-->", "'=1+1", "x;'@y", "ja"]
    assert (rows[0]["speaker"], rows[0]["reference"]) == ('\'=<i>"B"</i>', "'-a b")
    again, _ = read.slf(turns)
    assert (again.reference, [word.word for word in again.words]) == (
        "-a b\n",
        [w for w in AWKWARD if w != "{\\an8}"],
    )
    assert len(read.text(turns)) == 2


@given(st.lists(st.tuples(*2 * [st.sampled_from([0, 0.0004, 0.001, 0.5, 0.5004, 3, 20, None])]), max_size=6))
def test_empty_overlapping_and_partly_timed_words_all_get_room(read, times):
    turn = timed(" ".join(f"*w{number}." for number in range(len(times) + 1)), [*times, (0.5, 0.5)])
    for marks in (read.textgrid(turn)["words"], read.eaf(turn)["accents"], read.srt(turn)):
        assert len(marks) == len(turn.words)
        assert all(start < end for start, end, _ in marks)
        assert all(one[1] <= other[0] for one, other in pairwise(marks))
    assert {word.word for word in turn.words} <= set(read.svg(turn))


@pytest.mark.parametrize("stage", STAGES)
def test_a_turn_that_stopped_or_failed_early_gives_the_layers_it_has(read, stage):
    turn = analyse(FILES[0], lattice=FILES[1], stop_after=stage)
    failed = turn.model_copy(update={"status": "failed", "error": Notice(code="internal", message="broken")})
    assert len(read.textgrid(turn)) == dict(zip(STAGES, [1, 3, 3, 6, 6, 7], strict=True))[stage]
    for name in FORMATS:
        if (name, stage) != ("questions", "ingest"):  # the words have no marks yet
            assert "samstag" in str(getattr(read, name)(failed)).lower()


def test_words_without_times_fit_only_formats_without_a_time_axis(read):
    turn = analyse(text="ja, gut", stop_after="ingest")
    for name in TIMED:
        with pytest.raises(TonfallError, match="have no times") as raised:
            export(turn, name)
        assert raised.value.code == "no_times"
    assert (read.text(turn), read.csv(turn)[1]["start"], len(read.slf(turn)[0].words)) == (["ja, gut"], "", 2)
    assert ("gut" in read.svg(turn), "seconds" in read.svg(turn)) == (True, False)


def test_what_cannot_be_exported_is_named(read):
    failed = Turn(status="failed", error=Notice(code="bad_audio", message="it is no sound"))
    for turns, name, code, cause in [
        (failed, "csv", "no_results", "it is no sound"),
        ([], "text", "no_results", "no turn"),
        (timed("ja."), "docx", "bad_option", "use textgrid"),
        ([timed("ja."), timed("nein.")], "ssml", "bad_option", "holds one turn"),
        ([timed("ja."), timed("nein.")], "vtt", "several_recordings", "turns 1 and 2"),
    ]:
        with pytest.raises(TonfallError, match=cause) as raised:
            export(turns, name)
        assert raised.value.code == code
    assert read.textgrid([failed, timed("ja.")])["words"] == [(0, 0.3, "ja")]


def test_silence_gives_empty_documents(read):
    turn = analyse(lattice=b"f 1 0 2 <sil>\n")
    assert read.textgrid(turn) == read.eaf(turn) == {"words": []}
    assert read.srt(turn) == read.vtt(turn) == read.csv(turn) == []
    assert "(no words)" in read.svg(turn)


def test_cues_show_where_there_are_no_words(read):
    rise = Mood(statement=0.1, question=0.8, continuation=0.1)
    cues = [
        Cue(type="accent", id=0, time=0.3, start=0.2, end=0.4, score=0.6, final=False, heard=1),
        Cue(type="accent", id=0, time=0.3, start=0.2, end=0.4, score=0.2, heard=2),
        Cue(type="accent", id=1, time=0.9, start=0.8, end=1.1, score=0.9, heard=2),
        Cue(type="boundary", id=0, time=1.5, start=0.2, end=1.5, score=0.7, mood=rise, heard=2),
        Cue(type="focus", id=0, time=0.9, start=0.2, end=1.5, score=0.8, heard=2),
        Cue(type="focus", id=1, time=1.8, start=1.6, end=2, score=0.6, heard=2),
    ]
    turn = Turn(status="done", cues=cues, sound=Sound(end=2))
    assert read.textgrid(turn) == {
        "boundaries": [(1.5, "question 0.70")],
        "accents": [(0.8, 1.1, "0.90")],
        "foci": [(0.8, 1.1, "0.80"), (1.75, 1.85, "0.60")],
    }
    assert read.eaf(turn)["boundaries"] == [(200, 1500, "question 0.70")]
    assert set(read.svg(turn)) >= {"accent 0.90", "boundary 0.70", "foci", "0.80", "question"}


@pytest.mark.parametrize("route", ["turns", "dialogues"])
def test_the_gateway_and_the_command_line_give_the_same_bytes(running, run, tmp_path, route):
    (call_file := tmp_path / "call.ctm").write_bytes(CALL)
    files, arguments, fields = clip("samstag-question"), [FILES[0], "--lattice", FILES[1]], {}
    if route == "dialogues":
        files, arguments, fields = {"lattice": CALL}, ["--lattice", call_file], {"dialogue": 'ü"; x=<b>'}
    name = running.http.post(f"/v1/{route}", files=files, data=fields).json()["id"]
    for format_name in FORMATS:
        response = running.http.get(f"/v1/{route}/{name}", params={"format": format_name})
        assert run("analyse", *arguments, "--format", format_name)[:2] == (0, response.content.decode())
    stem = name if route == "turns" else "_x_b_"
    assert response.headers["content-disposition"] == f'inline; filename="{stem}.svg"'
    assert response.headers["content-type"] == "image/svg+xml"
