"""The request option `marks`, through the whole chain: given text stays, or is written anew."""

import csv
import html
import io
import json
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rendered import markdown_paragraphs, markdown_rows
from streams import here, interleaved, of, speech
from tonfall import TonfallError, analyse, export
from tonfall._pipeline.chain import run_file
from tonfall.stage import Attachments
from tonfall.turn import Mood, Options, Turn

GERMAN = "Prof. Lang (TU Graz) zahlt z. B. 4,5 % für C++ – am 3. Mai! „Wirklich?“, fragte sie; ich schwieg."
ENGLISH = (
    "Mr. J. Hill of the U.N. said: \"IT won't do!\" It's No. 5, i.e. 'the worst.' We left at 6 p.m. today."
)
WRITTEN = [("de", GERMAN), ("en", ENGLISH)]
QUESTION = Mood(statement=0.001, question=0.998, continuation=0.001)
STATEMENT = Mood(statement=0.998, question=0.001, continuation=0.001)


def ctm(text, step=0.3):
    return "".join(f"a 1 {n * step:.2f} {step} {label}\n" for n, label in enumerate(text.split())).encode()


def subtitles(turn):
    return [" ".join(block.split("\n")[2:]) for block in export(turn, "srt").decode().strip().split("\n\n")]


@pytest.mark.parametrize(
    ("text", "marks"),
    [
        ("ja, das geht", "keep"),
        ("Das geht.", "keep"),
        ("„Das geht“", "keep"),
        ("Das geht am 3.", "keep"),
        ("das geht.", "redo"),
        ("Das geht", "redo"),
        ("das geht am 3. Mai bei Dr. Lang", "redo"),
    ],
)
def test_written_text_keeps_its_marks_by_default(text, marks):
    turn = analyse(text=text, stop_after="ingest")
    assert (turn.marks, turn.options.marks) == (marks, None)


def test_the_request_overrides_the_default():
    assert analyse(text="ja das passt am montag", marks="keep").text == "ja das passt am montag."
    redone = analyse(text=GERMAN, marks="redo")
    assert (redone.marks, len(redone.text.split())) == ("redo", len(redone.words))
    assert not set(redone.text) & set("()!;„“–")
    with pytest.raises(TonfallError, match=r"marks: .*'keep' or 'redo'"):
        analyse(text="ja", marks="drop")


def test_a_turn_that_is_sent_again_keeps_its_choice_and_a_recognisers_words_are_redone():
    def again(turn, **changes):
        return analyse(
            lattice=turn.model_copy(update=changes).model_dump_json().encode(), stop_after="ingest"
        )

    turn = analyse(text="Ja, das geht.", marks="redo", stop_after="ingest")
    assert again(turn).marks == again(turn, marks=None, recogniser="whisper").marks == "redo"
    assert again(turn, marks=None).marks == "keep"


def test_a_file_is_written_text_as_a_whole():
    rows = b"f A 0 .5 Geht\nf A .5 .5 das?\nf B 1.5 .5 eher\nf B 2 .5 NICHT\n"
    turns = run_file(Turn(options=Options(stop_after="prosody")), Attachments(lattice=rows))
    assert [turn.text.rstrip(".?") for turn in turns] == ["Geht das", "eher NICHT"]


@pytest.mark.parametrize(("language", "text"), WRITTEN)
@pytest.mark.parametrize("stage", ["ingest", "prosody", "syntax", "transfer"])
def test_given_text_stays_after_each_stage_and_in_the_exports(language, text, stage):
    turn = analyse(lattice=ctm(text), language=language, stop_after=stage)
    rows = csv.DictReader(io.StringIO(export(turn, "csv").decode()))
    assert export(turn, "text").decode() == f"{text}\n"
    assert " ".join(subtitles(turn)) == " ".join(row["written"] for row in rows) == text
    assert stage == "ingest" or (turn.text == text and all(word.mood for word in turn.words))
    assert stage != "transfer" or " ".join(segment.text for segment in turn.segments) == text


def test_tiers_and_lattices_have_the_given_spelling():
    turn = analyse(lattice=ctm("The WHO (in Geneva) agreed!"), language="en", stop_after="prosody")
    assert b'"WHO"' in export(turn, "textgrid")
    assert b"written=(in" in (lattice := export(turn, "slf"))
    assert [word.word for word in analyse(lattice=lattice, stop_after="ingest").words][1:3] == ["WHO", "in"]


@pytest.mark.parametrize(
    ("language", "sentences"),
    [
        (
            "de",
            [
                "Wir sehen uns u. a. zu ihrem 60. Geburtstag bei Dr. Alt.",
                "„Kommst du?“",
                "Er wurde 2. im Lauf.",
            ],
        ),
        ("de", ["Es gibt Tee, Saft usw.", "Das reicht für ca. 3 Std. am Stück."]),
        (
            "en",
            [
                "The U.S. Senate met Ms. Roe at 9 a.m.",
                "Then Acme Inc. sent Fig. 2.",
                "So did I.",
                "Ann left.",
            ],
        ),
    ],
)
def test_an_abbreviation_or_ordinal_ends_no_segment_or_subtitle(language, sentences):
    turn = analyse(lattice=ctm(" ".join(sentences)), language=language, stop_after="dialogue")
    assert subtitles(turn) == sentences
    ends = {sentence.split()[-1] for sentence in sentences}
    assert {last for segment in turn.segments if (last := segment.text.split()[-1]).endswith(".")} <= ends


@pytest.mark.parametrize(
    "text",
    [
        "Wir wohnen in der Hauptstr. 5 beim Hbf. in Köln.",
        "Das gilt in diesem 19. Bericht ab vollendetem 25. Lebensjahr.",
        "We paid Maj. Lind Rs. 400 for 3 hrs. of work.",
    ],
)
def test_an_abbreviation_or_ordinal_is_no_mark_in_the_language_that_is_found(text):
    turn = analyse(text=text, stop_after="dialogue")
    assert (turn.text, [word.mark for word in turn.words if word.mark]) == (text, ["."])
    assert not any(segment.text.endswith(".") for segment in turn.segments[:-1])


def test_a_full_subtitle_is_not_cut_after_an_abbreviation():
    turn = analyse(lattice=ctm("Wir fragen" + " dann noch Prof. Lang" * 8 + "."), stop_after="prosody")
    for word in turn.words:
        word.boundary = 0.9 if word.word == "Prof" else 0.1
    assert len(subtitles(turn)) > 1
    assert not any(subtitle.endswith("Prof.") for subtitle in subtitles(turn))


def test_a_file_loses_its_layout_and_noises_and_a_requests_text_does_not():
    text = "Ja, das [lacht] geht.\n\nUm 9\u00a0Uhr [husten]?"
    assert analyse(text=text).text == text
    assert analyse(lattice=text.encode()).text == "Ja, das geht. Um 9 Uhr?"


def test_a_recognisers_separate_marks_join_their_words():
    assert analyse(lattice=ctm("Ja , das [noise] . Gut – danke !")).text == "Ja, das. Gut – danke!"


def test_a_fullwidth_mark_stays_and_counts():
    turn = analyse(text="Du kommst morgen？")
    assert (turn.text, turn.segments[-1].mood) == ("Du kommst morgen？", "question")


ODD = '<äh> [sic] <sil> *** ... « » ( ) - \' " , . ? ！ f"ur a@b.org 14.30 ß 😀 {x} ++uh++ x.y.'
PIECES = st.sampled_from(f"{GERMAN} {ENGLISH} {ODD}".split()) | st.text(
    st.characters(exclude_categories=["Cs"]), min_size=1, max_size=4
)
SPACES = st.sampled_from([" ", " ", " ", "", "  ", "\n", " \n", "\t", "\u00a0"])


@given(
    st.lists(st.tuples(PIECES, SPACES), max_size=12), st.sampled_from(["de", "en", None]), st.integers(0, 12)
)
def test_any_text_of_a_request_comes_back_as_it_went_in(pieces, language, place):
    pieces.insert(place, (" Wort", " "))
    text = "".join(piece + space for piece, space in pieces).strip()
    turn = analyse(text=text, language=language, marks="keep")
    assert turn.text in (text, f"{text}.", f"{text}?")
    assert " ".join(segment.text for segment in turn.segments).split() == turn.text.split()
    assert analyse(text=f"{text} Ende!", language=language, stop_after="prosody", marks="keep").text == (
        f"{text} Ende!"
    )


def exported_texts(turn):
    """By format, the parts that hold the text, less what the format had to escape."""

    def found(name, pattern):
        return re.findall(pattern, export(turn, name).decode(), re.S)

    [tier] = found("textgrid", r'\n        name = "segments".*\n        name = "acts"')
    eaf, svg = (ElementTree.XML(export(turn, name)) for name in ("eaf", "svg"))
    boxes = [box.findtext("{*}title") for box in svg.iterfind(".//{*}rect[@fill='#e1eef7']")]
    links = "".join(f"{token} " for token in found("slf", r" written=(\S+)")).encode()
    return {
        "text": found("text", ".+"),
        "markdown": [paragraph.partition(" ")[2] for paragraph in markdown_paragraphs(turn)],
        "csv": [row["written"] for row in csv.DictReader(io.StringIO(export(turn, "csv").decode()))],
        "srt": subtitles(turn),
        "vtt": map(html.unescape, found("vtt", r" --> [\d:.]+\n(.*?)\n\n")),
        "textgrid": [text.replace('""', '"') for text in re.findall(r'text = "(.*)" \n', tier)],
        "eaf": [value.text for value in eaf.iterfind("TIER[@TIER_ID='segments']//ANNOTATION_VALUE")],
        "svg": boxes[: len(turn.segments)],
        "slf": [
            re.sub(
                rb"\\([0-7]{3}|.)", lambda x: x[1] if len(x[1]) == 1 else bytes([int(x[1], 8)]), links
            ).decode()
        ],
    }


@given(st.lists(st.tuples(PIECES, SPACES), max_size=12), st.sampled_from(["de", "en"]))
def test_every_export_has_the_text_as_it_went_in(pieces, language):
    text = "".join(piece + space for piece, space in pieces) + " Ende?"
    turn = analyse(text=text, language=language, marks="keep", stop_after="dialogue")
    for place, word in enumerate(turn.words):
        word.start, word.end = place / 50, (place + 1) / 50  # one row of the plot
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]", " ", text)
    # CSV guards a formula with an apostrophe, and SubRip has look-alikes for its markup.
    allowed = {"csv": str.maketrans("", "", "'"), "srt": str.maketrans("‹›｛｝＼", "<>{}\\")}
    for name, parts in exported_texts(turn).items():
        ours, given = (one.translate(allowed.get(name, {})).split() for one in (" ".join(parts), printable))
        assert ours == given, name
    assert " ".join(printable.split()).endswith(" ".join(markdown_rows(turn)[-1][2].split()))


def flipped(text, **changes):
    turn = analyse(text=text, stop_after="prosody")
    for edge in turn.graph.edges:
        for name, value in changes.get(edge.word, {}).items():
            setattr(edge, name, value)
    return analyse(lattice=turn.graph.model_dump_json().encode(), keep_scores=True)


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({}, 'Ja, zur "Not" geht es! Am Samstag (FC).'),
        ({"Not": {"boundary": 1, "mood": STATEMENT}}, 'Ja, zur "Not". Geht es! Am Samstag (FC).'),
        ({"es": {"boundary": 0}}, 'Ja, zur "Not" geht es am Samstag (FC).'),
        ({"es": {"mood": QUESTION}}, 'Ja, zur "Not" geht es? Am Samstag (FC).'),
        ({"Ja": {"boundary": 0}, "FC": {"mood": QUESTION}}, 'Ja zur "Not" geht es! Am Samstag (FC)?'),
    ],
)
def test_a_flipped_score_shows_in_kept_text_and_changes_nothing_else(changes, text):
    turn = flipped('Ja, zur "Not" geht es! Am Samstag (FC).', **changes)
    assert (turn.marks, turn.text) == ("keep", text)
    assert " ".join(segment.text for segment in turn.segments) == text


def streamed(text, **start):
    pcm, words = speech("samstag-statement", "termin-still")
    words = [word | {"word": label} for word, label in zip(words, text, strict=True)]
    events = here(interleaved(pcm, words), stop_after="dialogue", **start)
    return [event["text"] for event in of(events, "segment")], of(events, "turn")[0]["turn"]


def test_a_streams_segments_and_turn_keep_the_clients_text():
    labels = ["Ja,", "zur", "„Not“ –", "geht's", "z.", "B.", "Samstag!"]
    labels += ["Dann", "müssen", "WIR", "noch", "(einen)", "Termin", "ausmachen…"]
    segments, turn = streamed(labels)
    assert " ".join(segments) == turn["text"] == " ".join(labels)
    assert not any(segment.endswith(("z.", "B.")) for segment in segments)
    assert "marks" not in turn["options"]

    segments, turn = streamed(labels, marks="redo")
    assert not set(" ".join(segments) + turn["text"]) & set("„“!()…")
    assert turn["marks"] == turn["options"]["marks"] == "redo"


def test_the_command_line_and_manifests_take_the_option(run, tmp_path):
    assert run("analyse", "--text", "Ja; gut!", "--marks", "redo", "--format", "text")[1] == "Ja, gut.\n"
    lines = [{"id": "a", "text": "Ja; gut!"}, {"id": "b", "text": "Ja; gut!", "marks": "keep"}]
    (manifest := tmp_path / "list.jsonl").write_text("\n".join(map(json.dumps, lines)))
    _, output, _ = run("batch", manifest, "--output", "-", "--marks", "redo", "--jobs", 1)
    assert [json.loads(line)["text"] for line in output.splitlines()] == ["Ja, gut.", "Ja; gut!"]
