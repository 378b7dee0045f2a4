import itertools
import json
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from builders import OUTSIDE, ROOT, needs_outside_data
from tonfall import Attachments, Turn, analyse
from tonfall._pipeline.chain import run_file
from tonfall.stage import RATE, read_audio, write_wav
from tonfall.turn import Sound
from tonfall_ingest import stage
from tonfall_ingest.alignment.espeak import transcribe
from tonfall_ingest.alignment.model import acoustic_model
from tonfall_ingest.alignment.pronouncing import pronounce
from tonfall_ingest.language import shared_lists

DEMO = ROOT / "shared" / "tonfall" / "demo"
SAMSTAG = "ja zur Not geht's auch am Samstag"
TERMIN = "dann müssen wir noch einen Termin ausmachen"
NEAR = 0.1  # seconds; the demo's times are the synthesiser's own


def clip(name="samstag-statement"):
    return read_audio((DEMO / f"{name}.flac").read_bytes(), name)


def true_starts(name="samstag-statement", offset=0.0):
    words = analyse(lattice=(DEMO / f"{name}.slf").read_bytes(), stop_after="ingest").words
    return [word.start + offset for word in words]


def aligned(text, samples=None, **options):
    sound = write_wav(clip() if samples is None else samples)
    return analyse(audio=sound, text=text, stop_after="ingest", **options)


def starts(turn):
    return [word.start for word in turn.words]


def codes(turn):
    return [warning.code for warning in turn.warnings]


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.float32)


def ipa(word, language):
    return "".join(sound.ipa for sound in pronounce(word, language))


@pytest.mark.parametrize(("name", "text"), [("samstag-statement", SAMSTAG), ("termin-another", TERMIN)])
def test_words_start_where_the_synthesiser_started_them(name, text):
    turn = aligned(text, clip(name))
    assert (starts(turn), codes(turn)) == (pytest.approx(true_starts(name), abs=NEAR), [])


def test_edges_cover_the_sound_and_phones_cover_their_words():
    turn = aligned(SAMSTAG, clip("samstag-question"))
    edges = turn.graph.edges
    assert [edge.word for edge in edges][:6] == ["<sil>", "ja", "zur", "Not", "<sil>", "geht's"]
    assert [(edge.start, edge.end) for edge in edges] == list(
        itertools.pairwise(node.time for node in turn.graph.nodes)
    )
    assert (edges[0].start, edges[-1].end, edges[4].kind) == (0, turn.sound.end, "nonword")
    phones = edges[3].phones
    assert [phone.phone for phone in phones] == ["n", "oː", "t"]
    assert [edges[3].start, *(p.end for p in phones)] == [*(p.start for p in phones), edges[3].end]


def test_words_marks_spellings_and_markers_stay_as_they_were():
    text = "[noise] JA, zur „Not“ – geht’s auch am samstag?!"
    turn, plain = aligned(text), analyse(text=text, stop_after="ingest")
    assert [(w.word, w.normal, w.mark) for w in turn.words] == [
        (w.word, w.normal, w.mark) for w in plain.words
    ]
    assert (turn.graph.edges[0].word, turn.graph.edges[0].end) == ("[noise]", turn.words[0].start)


@pytest.mark.parametrize("unknown", ["<unk>", "<häs>", "***", "下午"])
def test_a_word_without_a_pronunciation_takes_the_sound_between_its_neighbours(unknown):
    turn = aligned(SAMSTAG.replace("geht's", unknown))
    assert starts(turn) == pytest.approx(true_starts(), abs=1.5 * NEAR)
    assert turn.graph.edges[turn.words[3].edge].phones is None


@pytest.mark.parametrize(
    ("language", "written", "spoken"),
    [
        ("de", "21", "einundzwanzig"),
        ("de", "1905", "neunzehn hundert fünf"),
        ("de", "08:05", "acht Uhr fünf"),
        ("de", "3.", "dritte"),
        ("de", "<ähm>", "ähm"),
        ("en", "1984", "nineteen eighty four"),
        ("en", "3rd", "third"),
    ],
)
def test_digits_and_hesitations_are_read_out(language, written, spoken):
    assert ipa(written, language) == "".join(ipa(word, language) for word in spoken.split()) != ""


def test_the_phone_table_names_only_phones_of_the_model():
    entries = itertools.chain(*shared_lists("phones").values())
    assert {name for entry in entries for name in entry.split("=")[1].split("+")} <= {
        *acoustic_model().phones
    }


def test_times_count_from_the_start_of_the_recording():
    turn = Turn(text=SAMSTAG, sound=Sound(start=60, end=63))
    turn = stage.process(turn, Attachments(audio=write_wav(clip())))
    assert starts(turn) == pytest.approx(true_starts(offset=60), abs=NEAR)
    assert (turn.graph.nodes[0].time, turn.graph.edges[1].phones[0].start) == (60, turn.words[0].start)


def test_utterances_without_times_are_found_one_after_the_other():
    first = np.append(clip(), silence(1))
    entries = [
        f'"{name}.rec"\n' + "\n".join([*text.split(), ".\n"]) for name, text in enumerate([SAMSTAG, TERMIN])
    ]
    files = Attachments(
        audio=write_wav(np.append(first, clip("termin-still"))),
        lattice="".join(["#!MLF!#\n", *entries]).encode(),
    )
    expected = [true_starts(), true_starts("termin-still", len(first) / RATE)]
    assert [starts(turn) for turn in run_file(Turn(), files)] == [
        pytest.approx(e, abs=NEAR) for e in expected
    ]


def test_subtitles_are_aligned_within_their_cues():
    # The sentence is also spoken where no cue is.
    samples = np.concatenate([clip(), silence(2), clip(), silence(4), clip()])
    second, third = len(clip()) / RATE + 2, 2 * len(clip()) / RATE + 6
    cues = [f"00:{at:06.3f} --> 00:{at + 2.6:06.3f}\n<v {at}>{SAMSTAG}\n\n" for at in (second, third)]
    expected = pytest.approx(true_starts(offset=second) + true_starts(offset=third), abs=NEAR)
    for text, count in (("".join(cues), 2), ("".join(cues).replace(f"<v {third}>", ""), 1)):
        files = Attachments(audio=write_wav(samples), lattice=f"WEBVTT\n\n{text}".encode())
        turns = list(run_file(Turn(options={"stop_after": "ingest"}), files))
        assert [start for turn in turns for start in starts(turn)] == expected
        assert [codes(turn) for turn in turns] == [[]] * count


def test_subtitles_that_do_not_fit_keep_their_rough_times():
    cue = f"1\n00:00:00,200 --> 00:00:02,200\n{TERMIN}\n".encode()
    turn = analyse(audio=write_wav(clip()), lattice=cue, stop_after="ingest")
    assert (turn.words[0].start, codes(turn)) == (0.2, ["times_estimated", "alignment_failed"])


def test_times_that_are_mostly_a_recognisers_own_are_kept():
    given = [0.21, 0.47, 0.71, 0.97, 1.39, 1.53, 1.71, 2.29]
    words = [{"word": w, "start": given[n], "end": given[n + 1]} for n, w in enumerate(SAMSTAG.split())]
    words[2] = {"word": "Not"}
    lattice = json.dumps({"segments": [{"start": 0.21, "end": 2.29, "text": SAMSTAG, "words": words}]})
    turn = analyse(audio=write_wav(clip()), lattice=lattice.encode(), stop_after="ingest")
    assert (starts(turn), codes(turn)) == (given[:-1], ["times_estimated"])


@pytest.mark.parametrize(
    ("text", "samples", "reason"),
    [
        (TERMIN, clip(), "what was said"),
        (SAMSTAG, np.random.default_rng(0).normal(0, 0.1, 3 * RATE), "what was said"),
        (SAMSTAG, clip()[8000:8050], "too short"),
        (f"{SAMSTAG} " * 50, clip(), "too short"),
        ("<unk> <unk>", clip(), "pronunciation"),
    ],
    ids=["other words", "noise", "a click", "too many words", "only unknown words"],
)
def test_a_turn_that_cannot_be_aligned_goes_on_without_times(text, samples, reason):
    turn = aligned(text, samples, language="de")
    assert (turn.status, codes(turn), set(starts(turn))) == ("done", ["alignment_failed"], {None})
    assert reason in turn.warnings[0].message


def test_a_long_recording_stays_aligned_after_a_passage_that_does_not_fit():
    texts = {"samstag-statement": SAMSTAG, "samstag-question": SAMSTAG, "termin-another": TERMIN}
    names = random.Random(0).choices(list(texts), k=32)
    sentences, clips = [texts[name] for name in names], [clip(name) for name in names]
    sentences[8:12] = ["wir fliegen übermorgen früh mit Philipp"] * 4
    turn = aligned(" ".join(sentences), np.concatenate(clips))
    offsets = np.cumsum([0, *map(len, clips)]) / RATE
    expected = [start for number in range(16, 32) for start in true_starts(names[number], offsets[number])]
    assert starts(turn)[-len(expected) :] == pytest.approx(expected, abs=NEAR)
    assert codes(turn) == ["sound_doubtful"]


def test_a_new_process_gives_the_same_graph_as_one_that_has_aligned_other_turns():
    aligned("das Team im Meeting", clip("termin-still"))
    aligned("yes we can", language="en")
    program = (
        "import sys, tonfall; turn = tonfall.analyse(audio=sys.stdin.buffer.read(), "
        f"text={SAMSTAG!r}, stop_after='ingest'); "
        "sys.stdout.buffer.write(turn.graph.model_dump_json().encode())"
    )
    fresh = subprocess.run([sys.executable, "-c", program], input=write_wav(clip()), capture_output=True)
    pronounce.cache_clear()
    assert fresh.stdout.decode() == aligned(SAMSTAG).graph.model_dump_json()


def test_a_word_leaves_nothing_behind_for_the_next():
    alone = transcribe("15", "en-us")
    transcribe("well..", "en-us")
    assert transcribe("15", "en-us") == alone


def test_threads_do_not_mix_their_languages():
    asked = [("Station", "de"), ("station", "en-us"), ("Team", "de"), ("7", "de"), ("7", "en-us")]
    alone = [transcribe(*question) for question in asked]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda question: transcribe(*question), asked * 40)) == alone * 40


@needs_outside_data
@pytest.mark.parametrize("corpus", ["de-emodb", "en-librispeech"])
def test_nine_in_ten_words_of_real_speech_start_within_50_ms(corpus):
    folder, errors = OUTSIDE / "corpora" / corpus, []
    for row in map(json.loads, (folder / "train.jsonl").read_text().splitlines()[:80:10]):
        samples = read_audio((folder / row["audio"]).read_bytes(), "clip")
        turn = aligned(" ".join(row["words"]), samples, language=row["language"])
        errors += np.subtract(starts(turn), row["start"]).tolist()
    assert np.mean(np.abs(errors) < 0.051) >= 0.9


@needs_outside_data
def test_a_long_recording_in_noise_is_followed_to_its_end():
    folder = OUTSIDE / "corpora" / "de-morbius"
    rows = [json.loads(line) for line in (folder / "train.jsonl").read_text().splitlines()]
    rows = [row for row in rows if row.get("start")][:30]
    clips = [read_audio((folder / row["audio"]).read_bytes(), "clip") for row in rows]
    samples = np.concatenate(clips)
    noise = np.random.default_rng(0).normal(0, 0.3 * samples.std(), len(samples))
    turn = aligned(" ".join(word for row in rows for word in row["words"]), samples + noise)
    offsets = np.cumsum([0, *map(len, clips[:-1])]) / RATE
    expected = [start + offset for row, offset in zip(rows, offsets, strict=True) for start in row["start"]]
    assert np.mean(np.abs(np.subtract(starts(turn), expected)) < 0.3) > 0.95
