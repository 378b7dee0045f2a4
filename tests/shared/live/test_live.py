"""Streams in one process. All speech is synthetic, unless a test needs the corpora."""

import json
import signal
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from builders import OUTSIDE, needs_outside_data
from processes import DEMO, TONFALL, environment, started
from sounds import encoded
from streams import here, interleaved, of, speech
from tonfall import TonfallError, analyse
from tonfall._live.blocks import to_pcm
from tonfall.stage import RATE, read_audio

CUES = ("accent", "boundary", "focus")
PCM, WORDS = speech("termin-another", "samstag-statement")
SECONDS = len(PCM) / 2 / RATE


@pytest.fixture(scope="module")
def events():
    return here(interleaved(PCM, WORDS))


def word(text, start, end, **more):
    return {"type": "word", "word": text, "start": start, "end": end, **more}


def partial(*words):
    return {"type": "partial", "words": [{k: v for k, v in word.items() if k != "type"} for word in words]}


def test_a_segment_is_translated_before_the_next_sentence_begins(events):
    first, second = of(events, "segment")
    assert first["translation"]["text"] == "Then we have to arrange another appointment."
    assert second["translation"]["text"] == "Yes, if necessary, Saturday is also possible."
    assert (first["span"], second["span"]) == ([0, 7], [7, 14])
    assert WORDS[6]["end"] < first["heard"] < WORDS[6]["end"] + 0.6
    assert events.index(first) < events.index(next(event for event in of(events, "word") if event["id"] == 8))
    assert second["times"][0]["start"] == "2026-12-26"


def test_each_word_is_final_once_and_in_order_and_the_turn_has_them_all(events):
    finals = [event for event in of(events, "word") if event["final"]]
    assert [(event["id"], event["word"]) for event in finals] == [(n, w["word"]) for n, w in enumerate(WORDS)]
    assert finals[5]["normal"] == "Termin"
    turn = events[-1]["turn"]
    assert (turn["status"], turn["id"]) == ("done", events[0]["id"])
    assert [(w["word"], w["start"]) for w in turn["words"]] == [(w["word"], w["start"]) for w in WORDS]
    assert turn["cues"] == [cue for cue in of(events, *CUES) if cue["final"] and cue["score"] >= 0.5]


def test_the_prefix_grows_with_each_word_and_offers_what_may_follow(events):
    prefixes = {tuple(event["words"]): event for event in of(events, "prefix")}
    assert prefixes["dann", "müssen"]["span"] == [0, 2]
    assert "wir" in prefixes["dann", "müssen"]["next"]
    assert not prefixes["dann", "müssen", "wir", "noch", "einen", "Termin", "ausmachen"]["final"]
    assert prefixes["dann", "müssen", "wir", "noch", "einen", "Termin", "ausmachen"]["complete"]


@pytest.mark.parametrize("rate", [8000, 44100])
def test_the_events_do_not_depend_on_the_chunks(rate):
    pcm, words = speech("samstag-question", rate=rate)

    def heard(cuts):
        events = here(interleaved(pcm, words, cuts, rate), rate=rate, stop_after="dialogue")
        return of(events, *CUES, "word", "prefix"), of(events, "segment")

    expected = heard([])
    assert {event["type"] for event in expected[0]} == {*CUES, "word", "prefix"}
    for cue in of(expected[0], *CUES):
        assert cue["heard"] - (cue["end"] if cue["type"] == "focus" else cue["time"]) <= 0.6

    @settings(max_examples=6)
    @given(st.lists(st.integers(0, len(pcm)), max_size=20), st.integers(101, 5001))
    def check(cuts, step):
        assert heard([*cuts, *range(0, len(pcm), step)]) == expected

    check()


def test_a_guess_is_replaced_or_withdrawn_and_only_the_last_counts():
    dann, wer, wir = word("dann", 0.1, 0.3), word("wer", 0.3, 0.5), word("wir", 0.3, 0.5)
    events = here([PCM[: RATE * 2], partial(dann, wer, word("doch", 0.5, 0.7)), dann, partial(wir)])
    assert [e["word"] for e in of(events, "word") if e["id"] == 2] == ["doch", None]
    assert [e["word"] for e in of(events, "word") if e["final"]] == ["dann", "wir"]
    assert [w["word"] for w in events[-1]["turn"]["words"]] == ["dann", "wir"]


def test_the_grammar_chooses_among_rivals_and_the_turn_keeps_them():
    rivals = {"confidence": 0.5, "alternatives": [{"word": "müssen", "confidence": 0.5}]}
    words = [WORDS[0], WORDS[1] | {"word": "müsst", **rivals}, *WORDS[2:7]]
    events = here(interleaved(PCM[: 2 * round(WORDS[7]["start"] * RATE)], words))
    assert of(events, "prefix")[-1]["words"][:3] == ["dann", "müssen", "wir"]
    assert {"müsst", "müssen"} < {edge["word"] for edge in events[-1]["turn"]["graph"]["edges"]}


def test_punctuation_counts_and_noise_is_no_word():
    words = [word("Am", 0, 0.2), word("13.", 0.2, 0.6), word("[noise]", 0.6, 0.7), word("Mai?", 0.7, 1)]
    events = here(words)
    assert [event["normal"] for event in of(events, "word") if event["final"]] == ["am", "13.", "Mai"]
    assert events[-1]["turn"]["text"] == "Am 13. Mai?"


@pytest.mark.parametrize("order", ["words first", "words a minute late"])
def test_words_may_come_long_before_or_after_their_sound(order):
    messages = [*WORDS, PCM] if order == "words first" else [PCM, bytes(2 * RATE * 40), *WORDS]
    segments = of(here(messages, stop_after="dialogue"), "segment")
    assert [segment["span"] for segment in segments][-1][1] == len(WORDS)
    assert segments[0]["text"] == "Dann müssen wir noch einen Termin ausmachen."


def test_endless_talk_without_a_boundary_is_cut_too():
    events = here([word("und", n / 5, (n + 1) / 5) for n in range(50)], stop_after="dialogue")
    assert len({segment["offset"] for segment in of(events, "segment")}) > 1
    assert of(events, "segment")[-1]["span"][1] == 50


def test_sound_alone_in_any_language_gives_the_cues_that_analyse_gives():
    turn = here([PCM], language="fi")[-1]["turn"]
    assert (turn["status"], turn["language"], turn["words"]) == ("done", "fi", [])
    whole = analyse(encoded(np.frombuffer(PCM, "<i2"), RATE), recogniser="none")
    assert (whole.status, whole.warnings, whole.evidence) == ("done", [], ["sound"])
    assert [cue.model_dump(exclude={"heard"}) for cue in whole.cues] == [
        {name: value for name, value in cue.items() if name != "heard"} for cue in turn["cues"]
    ]
    ends = [cue.time for cue in whole.cues if cue.type == "boundary"]
    assert all(pytest.approx(WORDS[place]["end"], abs=0.25) in ends for place in (6, 13))


@needs_outside_data
def test_the_recogniser_finds_words_while_the_sound_goes_on():
    folder = OUTSIDE / "corpora" / "en-librispeech"
    row = json.loads((folder / "dev.jsonl").read_text().splitlines()[1])
    pcm = to_pcm(read_audio((folder / row["audio"]).read_bytes(), "speech"))
    events = here([pcm], language="en", recogniser="pocketsphinx")
    finals = [event for event in of(events, "word") if event["final"]]
    assert sum(word in [event["word"] for event in finals] for word in row["words"]) > len(row["words"]) / 2
    assert finals[0]["heard"] < finals[-1]["start"]
    assert events[-1]["turn"]["recogniser"] == "pocketsphinx"


@pytest.mark.parametrize(
    ("messages", "start", "cause"),
    [
        ([word("ja", 1500, 1800)], {}, "times are seconds"),
        ([word("ja", 1, 2), word("ja", 0, 1)], {}, "send words in order"),
        ([word("ja", 2, 1)], {}, "ends before it starts"),
        ([word("oui", 0, 1)], {"language": "fr"}, "words need the language de or en"),
        ([word("ja", 0, 0)] * 600, {"stop_after": "prosody"}, "far more words"),
        ([bytes(RATE * 40), *[word("ja", 25, 26)] * 600], {"stop_after": "prosody"}, "far more words"),
        ([{"type": "start"}], {}, "started already"),
        ([], {"rate": 16}, "rate: Input should be greater than or equal to 8000"),
        ([], {"recogniser": "pocketsphinx"}, "English only"),
        ([], {}, "without any sound"),
    ],
)
def test_a_wrong_message_is_named(messages, start, cause):
    with pytest.raises(TonfallError, match=cause):
        here(messages, **start)


def test_the_command_plays_a_file_with_its_words(run):
    files = [DEMO / "termin-still.flac", "--lattice", DEMO / "termin-still.slf"]
    status, output, _ = run("stream", *files, "--fast")
    [segment] = [line for line in output.splitlines() if " segment " in line]
    assert (status, segment.partition("→ ")[2]) == (0, "Then we still have to arrange an appointment.")


def piped(data, *arguments):
    command = [*TONFALL, "stream", "-", "--format", "json", *arguments]
    return subprocess.run(command, input=data, capture_output=True, env=environment(), timeout=600)


def test_a_pipe_holds_bare_samples_or_wav_whose_size_is_unknown():
    pcm, _ = speech("termin-still", rate=8000)
    wav = encoded(np.frombuffer(pcm, "<i2"), 8000)
    wav = wav[:4] + bytes(4) + wav[8:40] + bytes(4) + wav[44:]
    for done in (piped(pcm, "--rate", "8000"), piped(wav)):
        events = [json.loads(line) for line in done.stdout.splitlines()]
        assert (done.returncode, of(events, *CUES)) == (0, of(here([pcm], rate=8000), *CUES))


def test_ctrl_c_ends_a_pipe_that_is_still_open_with_its_turn():
    command = [*TONFALL, "stream", "-", "--format", "json"]
    with started(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment()) as process:
        process.stdin.buffer.write(PCM)
        process.stdin.flush()
        while json.loads(process.stdout.readline())["type"] != "boundary":
            pass
        process.send_signal(signal.SIGINT)
        assert json.loads(process.stdout.readlines()[-1])["turn"]["status"] == "done"
        assert process.wait() == 0


def test_a_pipe_with_other_sound_is_refused():
    assert b"2 channels of 16 bits" in piped(encoded(np.zeros((800, 2)), 8000)).stderr
    assert b"compressed" in piped((DEMO / "termin-still.flac").read_bytes()).stderr


def test_offered_words_have_their_standard_spelling():
    assert "weiß" in of(here([word("ich", 0, 0.2), PCM[:RATE]], stop_after="syntax"), "prefix")[0]["next"]
