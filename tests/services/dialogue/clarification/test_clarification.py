"""What the stage asks back, and how the next turn settles it."""

import io
import json
from datetime import datetime

import numpy as np
import pytest
import soundfile

from builders import ROOT

DEMO = ROOT / "shared" / "tonfall" / "demo"


def graph(notation, *, timed=True):
    """A JSON lattice from `am dreizehnten:0.55/dreißigsten:0.45 Mai`."""
    slots = notation.split()
    edges = [
        {"from": place, "to": place + 1, "word": word, "posterior": float(posterior or 1)}
        for place, slot in enumerate(slots)
        for word, _, posterior in (rival.partition(":") for rival in slot.split("/"))
    ]
    nodes = [{"id": node, "time": 0.4 * node if timed else None} for node in range(len(slots) + 1)]
    for edge in edges if timed else ():
        edge.update(start=0.4 * edge["from"], end=0.4 * edge["to"])
    return json.dumps({"nodes": nodes, "edges": [edge | {"id": n} for n, edge in enumerate(edges)]}).encode()


def offered(call, turn):
    return [call.brief(choice.time) for choice in turn.clarification.alternatives]


UNSURE = {
    "de": graph("geht es am dreizehnten:0.55/dreißigsten:0.45 Mai"),
    "en": graph("how about May thirteenth:0.55/thirtieth:0.45"),
}


@pytest.mark.parametrize(
    ("language", "text", "reason", "alternatives"),
    [
        ("de", "Geht es am 31. Februar?", "impossible_date", ["1998-02-28", "1998-03-31"]),
        ("de", "am einunddreißigsten Juni um drei", "impossible_date", ["06-30T15:00", "07-31T15:00"]),
        ("de", "am neunundzwanzigsten Februar", "impossible_date", ["1998-02-28", "1998-03-29"]),
        ("de", "am zweiunddreißigsten Mai", "impossible_date", ["05-31"]),
        ("de", "vom 9.6.1997 bis 2.6.1997", "impossible_date", []),
        ("en", "How about September thirty first?", "impossible_date", ["09-30", "10-31"]),
        ("de", "am Montag den dreizehnten Mai", "wrong_weekday", ["05-13", "05-12"]),
        ("de", "am Donnerstag den dreizehnten", "wrong_weekday", ["05-13", "05-15"]),
        ("en", "Friday, May 14th at ten", "wrong_weekday", ["05-14T10:00", "05-16T10:00"]),
    ],
)
def test_a_date_that_cannot_be_is_asked_about(call, language, text, reason, alternatives):
    dialogue = call(language)
    turn = dialogue.say("A", text)
    assert (turn.clarification.reason, offered(call, turn)) == (reason, alternatives)
    assert dialogue.proposals == []


def test_the_far_end_of_a_range_is_checked_too(call):
    asked = call().say("A", "von Montag dem zwölften Mai bis Freitag den fünfzehnten Mai").clarification
    assert [choice.time.end for choice in asked.alternatives] == ["1997-05-16", "1997-05-17"]


@pytest.mark.parametrize(
    ("language", "text"),
    [
        (
            "de",
            "Ich bin nicht sicher, ob Sie „dreizehnten“ oder „dreißigsten“ gesagt haben. "
            "Meinten Sie Dienstag, den 13. Mai? Oder Freitag, den 30. Mai?",
        ),
        (
            "en",
            'I am not sure whether you said "thirteenth" or "thirtieth". '
            "Did you mean Tuesday, May 13? Or Friday, May 30?",
        ),
    ],
)
def test_the_question_is_in_the_speakers_language_and_names_the_alternatives(call, language, text):
    assert call(language).say("A", lattice=UNSURE[language]).clarification.text == text


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize(
    ("notation", "alternatives"),
    [
        ("geht es am dreizehnten:0.7/dreißigsten:0.3 Mai", ["05-13", "05-30"]),
        ("geht es am Montag:0.4/Sonntag:0.35/Freitag:0.25", ["05-12", "05-11", "05-09"]),
        ("geht es morgen um zwei:0.6/drei:0.4 Uhr", ["05-06T14:00", "05-06T15:00"]),
        ("geht es am dritten Juni:0.6/Juli:0.4", ["06-03", "07-03"]),
        ("geht es am dreizehnten:0.6/dreißigsten:0.2/dreißigsten:0.2 Mai", ["05-13", "05-30"]),
        ("geht es am dreizehnten:0.9/dreißigsten:0.1 Mai", None),
        ("geht es am dreizehnten:0.5/dreizehnte:0.5 Mai", None),
        ("geht es am Samstag:0.5/Sonnabend:0.5", None),
        ("geht:0.5/steht:0.5 es am:0.5/an:0.5 Montag", None),
        ("geht es morgen um drei:0.6/frei:0.4", None),
    ],
)
def test_only_a_close_rival_that_makes_another_date_is_asked_about(call, notation, alternatives, timed):
    turn = call().say("A", lattice=graph(notation, timed=timed))
    assert (turn.clarification and offered(call, turn)) == alternatives


def test_an_slf_lattice_can_be_unsure_too(call):
    slf = """VERSION=1.0
N=4 L=4
I=0 t=0.0
I=1 t=0.2
I=2 t=0.9
I=3 t=1.3
J=0 S=0 E=1 W=AM p=1.0
J=1 S=1 E=2 W=DREIZEHNTEN p=0.52
J=2 S=1 E=2 W=DREI-SIGSTEN p=0.48
J=3 S=2 E=3 W=MAI p=1.0
"""
    assert offered(call, call().say("A", lattice=slf.encode())) == ["05-13", "05-30"]


@pytest.mark.parametrize(
    ("language", "answer", "meant"),
    [
        ("de", "ja", "05-13"),
        ("de", "genau", "05-13"),
        ("de", "nein", "05-30"),
        ("de", "nein, den dreißigsten", "05-30"),
        ("de", "den dreizehnten", "05-13"),
        ("de", "dreißig", "05-30"),
        ("de", "das zweite", "05-30"),
        ("de", "Ersteres", "05-13"),
        ("de", "am Freitag", "05-30"),
        ("de", "nicht den dreizehnten", "05-30"),
        ("de", "nicht den dreizehnten, sondern den dreißigsten", "05-30"),
        ("de", "den dreißigsten um drei", "05-30T15:00"),
        ("de", "nein, den dritten Juni", "06-03"),
        ("de", "nein, ich meinte den dreiundzwanzigsten", "05-23"),
        ("de", "weder noch", None),
        ("de", "wir nehmen dann den Zug", "05-13"),
        ("en", "yes", "05-13"),
        ("en", "no, the thirtieth", "05-30"),
        ("en", "the second one", "05-30"),
        ("en", "the other one", "05-30"),
        ("en", "the first one", "05-13"),
        ("en", "I said May twentieth", "05-20"),
        ("en", "neither", None),
    ],
)
@pytest.mark.parametrize("speaker", ["A", None])
def test_the_next_turn_settles_the_date(call, language, answer, meant, speaker):
    dialogue = call(language)
    dialogue.say(speaker, lattice=UNSURE[language])
    assert dialogue.say(speaker, answer).clarification is None
    assert dialogue.proposals == ([(meant, "open")] if meant else [])
    assert all((proposal.speaker, proposal.turn) == (speaker, 1) for proposal in dialogue.memory.proposals)
    dialogue.say(speaker and "B", {"de": "Ja, das passt.", "en": "That is fine."}[language])
    assert dialogue.agreed == meant


@pytest.mark.parametrize(
    ("question", "answer", "proposals"),
    [
        ("Geht es am 31. Juni um zehn?", "Ja.", ["06-30T10:00"]),
        ("Geht es am 31. Juni um zehn?", "Nein, im Juli.", ["07-31T10:00"]),
        ("Geht es am 31. Juni um zehn?", "Ich meinte den siebenundzwanzigsten.", ["06-27T10:00"]),
        ("Geht es am 31. Juni?", "Nein.", []),
        ("Geht es am 31. Juni?", "Wir nehmen den Zug.", []),
        ("Geht es am Montag, den 13. Mai?", "Am Montag.", ["05-12"]),
        ("Geht es am Montag, den 13. Mai?", "Den dreizehnten.", ["05-13"]),
        ("Ich habe am Montag, den 13. Mai Zeit. Geht es um drei?", "Das zweite.", ["05-12T15:00"]),
    ],
)
def test_an_answer_mends_a_date_that_cannot_be(call, question, answer, proposals):
    dialogue = call()
    dialogue.talk(question, answer, speakers="A")
    assert dialogue.proposals == [(time, "open") for time in proposals]


def test_a_refusal_falls_on_the_date_that_was_meant(call):
    dialogue = call()
    dialogue.say("A", "Geht es am 13. Mai oder am 30. Mai?")
    dialogue.say("B", lattice=graph("am dreizehnten:0.55/dreißigsten:0.45 kann ich nicht"))
    dialogue.say("B", "Am dreißigsten.")
    assert dialogue.proposals == [("05-13", "open"), ("05-30", "rejected")]


def test_the_other_speakers_no_is_to_the_proposal_and_not_to_the_question(call):
    dialogue = call()
    dialogue.say("A", lattice=UNSURE["de"])
    dialogue.say("B", "Nein.")
    assert dialogue.proposals == [("05-13", "rejected")]


def test_an_answer_that_is_no_clearer_is_asked_about_again(call):
    dialogue = call()
    dialogue.say("A", lattice=UNSURE["de"])
    assert dialogue.say("A", lattice=graph("am dreizehnten:0.5/dreißigsten:0.5")).clarification
    assert dialogue.say("A", "<unk> <unk>").clarification.reason == "not_understood"
    dialogue.say("A", "den dreißigsten")
    assert dialogue.proposals == [("05-30", "open")]


@pytest.mark.parametrize(
    ("gain", "reason", "plea"),
    [(1, None, ""), (0.1, None, ""), (0.01, "too_quiet", "lauter"), (20, "clipped", "leiser")],
)
def test_bad_sound_is_asked_for_again_and_takes_no_effect(call, gain, reason, plea):
    clip = sorted(path for path in DEMO.iterdir() if path.suffix in (".ogg", ".flac", ".wav"))[0]
    samples, rate = soundfile.read(clip)
    audio = io.BytesIO()
    soundfile.write(audio, np.clip(gain * samples, -1, 1), rate, format="WAV")
    dialogue = call()
    asked = dialogue.say("A", "ja zur Not geht's auch am Samstag", audio=audio.getvalue()).clarification
    assert (asked and asked.reason) == reason
    assert plea in (asked.text if asked else "")
    assert len(dialogue.proposals) == (reason is None)


@pytest.mark.parametrize(("best", "reason"), [(0.28, "not_understood"), (0.55, None)])
def test_a_graph_without_a_trustworthy_path_is_asked_for_again(call, best, reason):
    rest = (1 - best) / 3
    slots = [f"{word}:{best}/so:{rest}/the:{rest}/mat:{rest}" for word in ("we", "can", "meet", "there")]
    asked = call("en").say("A", lattice=graph(" ".join(slots))).clarification
    assert (asked and asked.reason) == reason


@pytest.mark.parametrize(
    ("confidence", "reason"), [(0.1, "not_understood"), (0.8, None), (0, None), (-3, None)]
)
def test_a_single_path_is_judged_by_the_recognisers_confidence(call, confidence, reason):
    ctm = "".join(f"t 1 {place} 0.5 {word} {confidence}\n" for place, word in enumerate(["we", "can", "go"]))
    asked = call("en").say("A", lattice=ctm.encode()).clarification
    assert (asked and asked.reason) == reason


def test_the_29th_of_february_is_no_fault_before_a_leap_day(call):
    assert call(now=datetime(1999, 11, 1)).say("A", "am 29. Februar").clarification is None
