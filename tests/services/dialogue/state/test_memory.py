"""What was proposed, turned down and agreed. The expected dates were read from a calendar."""

import random
import re
from datetime import datetime
from pathlib import Path

import pytest

from tonfall.stage import Attachments
from tonfall.turn import Act, Memory
from tonfall_dialogue import stage

INTARC = """GUTEN TAG HERR KLEIN
K-ONNEN WIR UNS AM MONTAG TREFFEN
JA DER MONTAG PA-ST MIR NICHT SO GUT
JA DANN TREFFEN WIR UNS DOCH AM DIENSTAG
AM DIENSTAG HABE ICH LEIDER EINE VORLESUNG
BESSER W-ARE ES BEI MIR AM MITTWOCH MITTAGS
ALSO AM MITTWOCH UM ZEHN BIS VIERZEHN UHR HABE ICH ZEIT
DANN LIEBER GLEICH NACH MEINEM DOKTORANDENTREFFEN
WOLLEN WIR UNS NICHT LIEBER IN MEINEM B-URO TREFFEN
NA JA DAS W-URDE GEHEN
JA HERR KLEIN WOLLEN WIR NOCH EINEN TERMIN AUSMACHEN
VIELLEICHT GINGE ES AM MITTWOCH IN MEINEM B-URO
DAS IST DER VIERZEHNTE MAI
AM MITTWOCH DEN VIERZEHNTEN PA-ST ES MIR NICHT SO GUT
AM DIENSTAG IN DIESER WOCHE H-ATTE ICH NOCH EINEN TERMIN
ALSO DANN AM DIENSTAG DEN DREIZEHNTEN MAI
VORMITTAGS ODER AM NACHMITTAG
JA MACHEN SIE DOCH EINEN VORSCHLAG
JA DANN LASSEN SIE UNS DOCH DEN VORMITTAG NEHMEN
JA GUT TSCH-U-S""".splitlines()


def negotiations():
    for line in (Path(__file__).parent / "negotiations.txt").read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            said, _, agreed = line.partition(" =")
            language, *turns = said.split(" | ")
            yield pytest.param(language, turns, agreed.strip() or None, id=said[:70])


@pytest.mark.parametrize("speakers", ["AB", [None]])
@pytest.mark.parametrize("day", [1, 5, 8])
def test_the_intarc_dialogue_ends_with_tuesday_morning_agreed(call, day, speakers):
    dialogue = call(now=datetime(1997, 5, day, 9))
    turns = dialogue.talk(*INTARC, speakers=speakers)
    assert dialogue.agreed == "05-13 morning"
    assert not any(time.startswith("05-14") for time, status in dialogue.proposals if status != "rejected")
    # "Hätte ich noch einen Termin" may offer the day or rule it out, so the answer to it may be asked about.
    asked = {(place, turn.clarification.about) for place, turn in enumerate(turns) if turn.clarification}
    assert asked <= {(15, "agreement")}


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(("language", "turns", "agreed"), list(negotiations()))
def test_a_negotiation_ends_with_its_date(call, language, turns, agreed, plain):
    dialogue = call(language)
    dialogue.talk(*(re.sub("[.,?]", "", text).lower() if plain else text for text in turns))
    assert dialogue.agreed == agreed


def test_each_proposal_has_its_speaker_its_turn_and_its_fate(call):
    dialogue = call()
    dialogue.talk(
        "Guten Tag.", "Geht es am Dienstag?", "Nein, da kann ich nicht. Wie wäre es am Freitag?", "Das passt."
    )
    dialogue.say("A", "Um zehn?")
    assert [(p.time.start, p.speaker, p.turn, p.status) for p in dialogue.memory.proposals] == [
        ("1997-05-06", "B", 2, "rejected"),
        ("1997-05-09", "A", 3, "accepted"),
        ("1997-05-09T10:00", "A", 5, "open"),
    ]


def test_the_date_in_focus_completes_the_next_turns(call):
    turns = call().talk("Am Dienstag, den zwanzigsten.", "Um drei.", "Nein, lieber am Mittwoch.")
    found = [time.start for turn in turns for segment in turn.segments for time in segment.times]
    assert found == ["1997-05-20", "1997-05-20T15:00", "1997-05-21"]


def test_a_date_that_is_over_completes_nothing(call):
    dialogue = call()
    dialogue.say("A", "Geht es am Dienstag?")
    dialogue.now = datetime(1997, 6, 2, 9)
    assert dialogue.say("B", "Um drei.").segments[0].times[0].start == "1997-06-02T15:00"


def test_nobody_accepts_their_own_proposal(call):
    dialogue = call()
    dialogue.talk("Geht es am Dienstag?", "Ja, das passt.", speakers="A")
    assert (dialogue.agreed, dialogue.proposals) == (None, [("05-06", "open")])


@pytest.mark.parametrize(("language", "text"), [("de", "ja gut"), ("en", "yeah")])
def test_the_other_speakers_last_act_informs_the_next(call, language, text):
    def after(act):
        dialogue = call(language)
        dialogue.memory = Memory(turns=1, acts=[Act(act=act, speaker="A")])
        segment = dialogue.say("B", text).segments[0]
        return segment.act, segment.act_probability

    assert after("suggest") != after("inform")
    if language == "de":
        assert (after("suggest")[0], after("inform")[0]) == ("accept", "feedback_positive")


def test_the_memory_that_was_passed_in_stays_as_it_was(call):
    dialogue = call()
    dialogue.say("A", "Geht es am Dienstag?")
    before = dialogue.memory
    stored = before.model_dump_json()
    dialogue.say("B", "Ja, das passt.")
    assert (dialogue.agreed, before.model_dump_json()) == ("05-06", stored)


@pytest.mark.parametrize("language", ["de", "en"])
def test_the_memory_stays_small_and_sound_over_any_turns(call, language):
    said = {text for case in negotiations() if case.values[0] == language for text in case.values[1]}
    odd = ["am 31.2.", "Montag, 13.5.1997", "ab 31.12.9999", "until 12/31/9999", "Monday, May 13", "1.1.0001"]
    turns = [call(language).say("A", text) for text in [*sorted(said), *odd]]
    chance, memory = random.Random(0), None
    for _ in range(1500):
        turn = chance.choice(turns).model_copy(update={"memory": memory, "speaker": chance.choice("ABC")})
        memory = stage.process(turn, Attachments()).memory
    assert (memory.turns, len(memory.proposals)) == (1500, 50)
    assert len(Memory.model_validate_json(memory.model_dump_json()).model_dump_json()) < 16_000
