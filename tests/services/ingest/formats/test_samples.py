"""Every reader on its synthetic sample, whole and damaged, and each format's own pitfalls."""

import csv
import gzip
import io
import itertools
import json
import math
import re
import unicodedata
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from builders import OUTSIDE, needs_outside_data
from graphs import all_paths
from lattice_files import codes, read, read_all, said, timed
from tonfall import Attachments, TonfallError, Turn
from tonfall._cli import main
from tonfall.stage import RATE, read_audio, write_wav
from tonfall_ingest.stage import split

_, *PARTS = re.split(r"^=== (.*)\n", Path(__file__).with_name("samples.txt").read_text("utf-8"), flags=re.M)
SAMPLES = dict(zip(PARTS[::2], PARTS[1::2], strict=True))
UNTIMED = ("kaldi.sau", "srilm.nbest")
IDS = "7\n0 1 1 1,0,3_3_3_3_3_3_3_3_3_3\n1 2 2 0,0,4_4_4_4_4_4_4_4_4_4\n2 0,0,1_1_1_1_1_1_1_1_1_1\n"
TABLE = "<eps> 0\nfür 1\nKöln 2\n"


def rival(turn):
    return next(edge for edge in turn.graph.edges if edge.word == "vier")


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_is_told_by_content_however_it_was_saved(name):
    text = SAMPLES[name]
    times = [(None, None)] * 2 if name in UNTIMED else [(0.1, 0.4), (0.5, 0.9)]
    for content in (
        text,
        gzip.compress(text.encode()),
        ("\n" + text).replace("\n", " \r\n").encode("utf-16"),
        text.rstrip().encode("latin-1"),
        text.replace(" ", "\xa0").replace("Köln", "\x1b[32mKöln\x1b[0m"),
        unicodedata.normalize("NFD", text).encode("utf-8-sig"),
    ):
        turn = read(content, frame_length=0.1 if name == "kaldi.lat" else None)
        assert timed(turn) == [("für", *times[0]), ("Köln", *times[1])]
        assert "SECRET" not in turn.model_dump_json()


@pytest.mark.parametrize(
    ("name", "odds"),
    [
        ("htk.slf", 0.2 / 0.8),
        ("sphinx.lat", 1.0003 ** (-80_000 / 20)),
        ("kaldi.lat", math.exp(-1)),
        ("srilm.mesh", 0.1 / 0.4),
        ("bins.cons", 0.2 / 0.8),
        ("kaldi.sau", 0.2 / 0.8),
        ("srilm.nbest", 10 ** (-8 / 8)),
        ("words.mlf", math.exp((-51 + 26.5) / 20)),
        ("vosk-alternatives.json", math.exp(-1)),
    ],
)
def test_scores_become_posteriors(name, odds):
    assert rival(read(SAMPLES[name])).posterior == pytest.approx(odds / (1 + odds), abs=1e-5)


def check_graph_or_message(data):
    for turn in read_all(data):
        if turn.error:
            assert (turn.error.code in ("bad_lattice", "bad_turn", "too_large"), turn.error.message[:7]) == (
                True,
                "lattice",
            )
            assert "SECRET" not in turn.error.message
        else:
            assert Turn.model_validate_json(turn.model_dump_json()).graph.edges


DEBRIS = st.binary(max_size=3) | st.sampled_from(
    [
        b"\n",
        b" ",
        b"-",
        b"0",
        b"1e99",
        b"9" * 25,
        b"nan",
        b'"',
        b",",
        b"[",
        b"]",
        b"null",
        b"\\ud800",
        "²".encode(),
    ]
)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.sampled_from(list(SAMPLES)), st.randoms(use_true_random=True), st.integers(0, 30), DEBRIS)
def test_damaged_bytes_give_a_graph_or_a_message(name, chance, lost, gained):
    data = SAMPLES[name].encode()
    place = chance.randrange(len(data))
    check_graph_or_message(data[:place] + gained + data[place + lost :])


def mutations(value):
    """The JSON value with one of its parts replaced by something of another type."""
    yield from (None, "x", -1, 1e300, [], [1], {}, True)
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        for mutation in mutations(value[key]):
            copy = value.copy()
            copy[key] = mutation
            yield copy


@pytest.mark.parametrize("name", [n for n in SAMPLES if n.endswith("json") and "}\n{" not in SAMPLES[n]])
def test_json_with_a_field_of_the_wrong_type_gives_a_graph_or_a_message(name):
    for document in mutations(json.loads(SAMPLES[name])):
        check_graph_or_message(json.dumps(document))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("htk.slf", "acoustic=0.8", "a~xy", "line 11: the lattice has binary values"),
        ("htk.slf", "LINKS=5", "LINKS=3000000", "more than 2,000,000 links"),
        ("sphinx.lat", "End\n", "", "no `End` line"),
        ("sphinx.lat", "5 3 -100", "5 8 -100", "line 20: node 8 is not defined"),
        ("kaldi.lat", "\n4\n", "\n", "line 6: the lattice has no final state"),
        ("kaldi.lat", "2 3 <eps>", "2 1 <eps>", r"line \d: the lattice has a cycle"),
        ("kaldi.lat", "0.5,1", "x,1", "line 6: a cost is 'x'"),
        ("kaldi.sau", "vier 3\n", "", "line 1: the symbol table has no id 3"),
        ("kaldi.sau", "2 1 ]", "2 1", "line 1: each bin must stand in"),
        ("srilm.mesh", "numaligns 3", "numaligns 4", "line 2: numaligns promises 4 bins"),
        ("srilm.mesh", "ja 0.2", "ja", "line 8: a bin needs pairs"),
        ("words.mlf", '.rec"', '.rec" -> "/etc"', "line 2: the entry points to a folder"),
        ("htk.lab", "000000", "000", "line 1: .* in samples"),
        ("maus.par", "SAM: 10000\n", "", "needs `SAM:`"),
        ("maus.par", "3999\t1", "3999\t7", "line 9: word 7 is not in the ORT tier"),
        ("cues.srt", "00:00:00,900", "soon", "line 6: a subtitle's times"),
        ("chronological.TextGrid", "2 0.5", "3 0.5", "line 11: expected a tier's number"),
        ("aws.json", '"0.5"', '"SECRET"', r"`results.items\[2\].start_time` must be a number; send"),
        ("assemblyai.json", "completed", "processing", "the job is not completed"),
        ("deepgram.json", '"SECRET"', "[" * 100 + "]" * 100, "nested more than 100 levels"),
        ("deepgram.json", '"SECRET"', "[" * 100_000, "nested more than 100 levels"),
        ("nist.ctm", "Köln", "Köln" + "\n" * 4_000_000, "more than 4,000,000 lines"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_refused_with_its_place(name, old, new, message):
    with pytest.raises(TonfallError, match=message):
        read(SAMPLES[name].replace(old, new))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (IDS, "line 2: the words are numbers that need their symbol table"),
        (gzip.compress(b"call \xd6\xfd\xb2\x7e\x06\x00\x00\x00vector"), "binary Kaldi lattice.*ark,t"),
        (b"call \x00B\x04\x01\x00\x00\x00", "binary Kaldi archive.*ark,t"),
        (b"ooBinaryFile\x08TextGrid", "binary Praat file"),
        ("f A 0 1 привет\n".encode("cp1251"), "give `encoding`"),
    ],
    ids=range(5),
)
def test_what_cannot_be_read_names_the_remedy(content, message):
    with pytest.raises(TonfallError, match=message):
        read(content)


def test_one_stray_byte_does_not_spoil_the_rest_of_a_utf_8_file():
    turn = read("für Köln ".encode() + "schön".encode("cp1252"))
    assert ([word.word for word in turn.words], codes(turn)) == (
        ["für", "Köln", "schön"],
        ["encoding_guessed"],
    )


def test_a_symbol_table_may_come_before_or_after_the_lattice_or_apart():
    turns = [
        read(TABLE + IDS),
        read(TABLE + IDS.replace("7", "call 7")),
        read(IDS + TABLE),
        read(IDS, symbols=TABLE.encode()),
        read(gzip.compress(IDS.encode()), symbols=TABLE.replace("<eps>", "<epsilon>").encode()),
    ]
    assert [timed(turn) for turn in turns] == [[("für", 0, 0.1), ("Köln", 0.1, 0.2)]] * 5
    assert (turns[0].reference, codes(turns[0])) == ("7", ["frame_length_guessed"])


def test_the_command_line_joins_a_table_to_the_lattice(tmp_path, capsys):
    (tmp_path / "lat").write_text(IDS)
    (tmp_path / "words").write_text(TABLE + "unbenutzt 3\n", "utf-8")
    main(["convert", str(tmp_path / "lat"), "--symbols", str(tmp_path / "words"), "--frame-length", "0.03"])
    printed = capsys.readouterr().out
    assert timed(Turn.model_validate_json(printed))[1] == ("Köln", 0.3, 0.6)
    assert "unbenutzt" not in printed


def test_a_ctm_of_ids_takes_a_table_too():
    assert codes(read("f 1 0 1 2\n")) == ["words_are_numbers", "language_doubtful"]
    assert timed(read("f 1 0 1 2\n" + TABLE)) == [("Köln", 0, 1)]


def test_the_frame_length_is_inferred_from_the_sound_or_the_key():
    sound = write_wav(np.sin(np.arange(int(0.92 * RATE))))
    for turn in (read(IDS + TABLE, sound), read(IDS.replace("7", "a_001000_001090") + TABLE)):
        assert (timed(turn)[1], codes(turn)) == (("Köln", 0.3, 0.6), [])


def test_large_acoustic_costs_get_a_tenth_of_the_weight():
    turn = read("u\n0 1 für 1,110,1\n0 1 vier 3,100,1\n1\n")
    assert rival(turn).posterior == pytest.approx(1 / (1 + math.e), abs=1e-5)  # 13 against 12


def test_a_kaldi_lattice_that_is_not_compact_counts_arcs_with_input_labels():
    turn = read("u\n0 1 5 1 1,2\n1 2 5 0\n2 3 0 0 1,0\n3 4 6 2 0,1\n4 5 6 0 0,1\n5\n" + TABLE)
    assert timed(turn) == [("für", 0, 0.02), ("Köln", 0.02, 0.04)]
    assert (turn.graph.edges[0].lm, "times_estimated" in codes(turn)) == (-2, True)


def test_an_archive_gives_a_turn_for_each_key_and_weighs_final_states():
    turns = read_all("1\n0 1 ja 0,0,\n0 2 nein 1,0,\n1 5,0,\n2\n\n2\n\n3\n0 1 gut\n1\n")
    assert [(turn.reference, timed(turn)) for turn in turns] == [
        ("1", [("nein", None, None)]),
        ("2", []),
        ("3", [("gut", None, None)]),
    ]


@settings(derandomize=True, deadline=None)
@given(
    st.dictionaries(
        st.lists(st.sampled_from("abc"), max_size=4).map(tuple), st.integers(1, 3), min_size=1, max_size=6
    )
)
def test_a_merged_n_best_list_has_its_hypotheses_and_their_shares(scores):
    rows = [f"0 {-score} {len(words)} {' '.join(words)}\n" for words, score in scores.items()]
    graph = read("".join(rows), density=1000).graph
    dag = graph.dag()
    weights = dag.weights([edge.posterior for edge in graph.edges])
    found = {
        tuple(graph.edges[e].word for e in path if graph.edges[e].kind == "word"): math.exp(
            sum(weights[e] for e in path)
        )
        for path in all_paths(dag)
    }
    total = sum(10.0**-score for score in scores.values())
    assert found == pytest.approx({words: 10.0**-score / total for words, score in scores.items()}, rel=1e-3)


def test_hypotheses_share_their_beginnings_and_endings():
    edges = read("NBestList1.0\n(-10) am vierten Mai\n(-20) am fünften Mai\n").graph.edges
    assert sorted(edge.word for edge in edges if edge.kind == "word") == ["Mai", "am", "fünften", "vierten"]


def test_an_mlf_may_have_no_times_and_null_is_a_word():
    turns = read_all('#!MLF!#\n"*/a.lab"\nNULL\nsil\n7\n.\n"*/b.lab"\nZWO\n.\n')
    assert [(turn.reference, [word.word for word in turn.words]) for turn in turns] == [
        ("a", ["NULL", "7"]),
        ("b", ["ZWO"]),
    ]


@pytest.mark.parametrize("name", ["phones.mlf", "maus.par"])
def test_aligned_phones_are_kept(name):
    edge = next(edge for edge in read(SAMPLES[name]).graph.edges if edge.kind == "word")
    assert [(phone.phone[0], phone.start, phone.end) for phone in edge.phones] == [
        ("f", 0.1, 0.2),
        ("y", 0.2, 0.4),
    ]


def test_partitur_words_may_share_a_phone_or_have_no_times():
    head = "LHD: Partitur 1.3\nSAM: 100\nLBD:\nORT: 0 am\nORT: 1 Montag\n"
    shared = "MAU: 0 9 0 a\nMAU: 10 19 0,1 m\nMAU: 30 9 1 o\n"
    assert timed(read(head + shared)) == [("am", 0, 0.2), ("Montag", 0.2, 0.4)]
    assert timed(read(head)) == [("am", None, None), ("Montag", None, None)]


@pytest.mark.parametrize(
    "content",
    [
        "1\n00:01:00,000 --> 00:01:08,000\nam\nMontag\n",
        "[01:00.000 --> 01:08.000]  am Montag\n",
        '{"segments": [{"start": 60, "end": 68, "text": " am Montag"}]}',
        '{"chunks": [{"timestamp": [60, 68], "text": " am Montag"}]}',
        '{"transcription": [{"offsets": {"from": 60000, "to": 68000}, "text": " am Montag"}]}',
        '{"RecognitionStatus": "Success", "Offset": 6e8, "Duration": 8e7, "DisplayText": "am Montag"}',
    ],
    ids=range(6),
)
def test_words_share_the_time_of_their_phrase_by_length(content):
    turn = read(content)
    assert (timed(turn), codes(turn)) == ([("am", 60, 62), ("Montag", 62, 68)], ["times_estimated"])


def test_a_numeral_without_times_gets_the_gap_and_backward_times_are_repaired():
    words = [{"word": "um", "start": 1, "end": 2}, {"word": "12"}, {"word": "Uhr", "start": 3, "end": 2.5}]
    turn = read(json.dumps({"segments": [{"words": words}], "word_segments": words}))
    assert timed(turn) == [("um", 1, 2), ("12", 2, 3), ("Uhr", 3, 3)]
    assert codes(turn) == ["times_repaired", "times_estimated"]


def test_a_character_split_between_two_tokens_is_joined():
    data = (
        SAMPLES["whisper-cpp.json"].encode().replace(b' K\xc3\xb6"', b' K\xc3"').replace(b'"ln"', b'"\xb6ln"')
    )
    assert [word.word for word in read(data).words] == ["für", "Köln"]


def test_punctuation_becomes_a_mark_and_a_masked_word_stays():
    words = read(SAMPLES["aws.json"].replace("Köln", "***")).words
    assert [(word.word, word.mark) for word in words] == [("für", ","), ("***", None)]
    assert read(SAMPLES["openai-whisper.json"]).words[1].mark == "?"


def test_the_language_that_the_file_names_holds_unless_the_request_names_one():
    english = '{"language": "english", "text": "okay"}'
    assert (read(english).language, read(english, language="de").language) == ("en", "de")


def test_silence_is_a_turn_without_words():
    assert codes(read('{"text": ""}')) == ["no_words"]


def test_aws_speakers_and_channels_stay_apart():
    document = json.loads(SAMPLES["aws.json"])
    items = document["results"]["items"]
    labels = [{"start_time": "0.10", "speaker_label": "a"}, {"start_time": "0.50", "speaker_label": "b"}]
    channels = [{"channel_label": "ch_0", "items": items[2:]}, {"channel_label": "ch_1", "items": items[:2]}]
    by_speaker = {"results": {"items": items, "speaker_labels": {"segments": [{"items": labels}]}}}
    by_channel = {"results": {"items": items, "channel_labels": {"channels": channels}}}
    assert said(read_all(json.dumps(by_speaker))) == [("a", "für"), ("b", "Köln")]
    assert said(read_all(json.dumps(by_channel))) == [("ch_1", "für"), ("ch_0", "Köln")]


def test_speakers_told_apart_by_voice_may_overlap_and_are_not_taken_for_channels():
    cues = b"WEBVTT\n\n00:00.000 --> 00:01.500\n<v A>ja\n\n00:01.000 --> 00:02.000\n<v B>nein\n"
    soundfile.write(stereo := io.BytesIO(), np.tile([0.5, 0.0], (2 * RATE, 1)), RATE, format="WAV")
    jobs = split(Turn(), Attachments(lattice=cues, audio=stereo.getvalue()))
    assert said(turn for turn, _ in jobs) == [("A", "ja"), ("B", "nein")]
    assert [read_audio(files.audio, "").mean() for _, files in jobs] == pytest.approx([0.25, 0.25])


@pytest.mark.parametrize(
    "text",
    [
        "10 20 Euro sind zu viel",
        "3 Tage 2 Nächte",
        "am 12 um 10 bis 11 Uhr",
        "name Meier\nalign the text",
        "[lacht] ja gut",
        "ja\n2 3 Tage",
    ],
)
def test_prose_is_not_taken_for_a_format(text):
    assert [edge.word for edge in read(text).graph.edges] == text.split()


@needs_outside_data
def test_real_single_paths_give_their_words():
    with (OUTSIDE / "formats" / "expected.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    for row in (row for row in rows if row["check"] == "words"):
        turns = read_all((OUTSIDE / "formats" / row["file"]).read_bytes(), language="und")
        ends = [word.end for word in itertools.chain.from_iterable(turn.words for turn in turns)]
        expected = int(row["word_tokens"]), pytest.approx(float(row["last_word_end_s"]), abs=0.01)
        assert (len(ends), max(ends)) == expected, row["file"]
