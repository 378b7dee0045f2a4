"""The list of appointments, what each rests on, and the question whether one is agreed."""

import pytest

from tonfall.turn import Appointment, Interval, Matter, Memory, Proposal, Quote

TUESDAY_AT_THREE = Interval(start="1997-05-06T15:00", end="1997-05-06T16:00", grain="hour")


def booked(dialogue):
    return [dialogue.brief(appointment.time) for appointment in dialogue.memory.appointments]


def test_an_appointment_has_its_title_its_place_its_length_and_the_turns_it_rests_on(call):
    dialogue = call("en")
    dialogue.talk(
        "We need to meet to discuss the budget.",
        "How about Tuesday at three in my office?",
        "That works. It will take two hours.",
    )
    (found,) = dialogue.memory.appointments
    assert (found.title, found.place, found.time.length) == ("budget", "in my office", "PT2H")
    assert [(quote.turn, quote.speaker) for quote in found.quotes] == [(2, "B"), (3, "A")]
    assert found.quotes[0].text == "How about Tuesday at three in my office?"
    assert found.time == dialogue.memory.agreed
    assert 0.6 <= found.probability <= 1


def test_zone_and_repetition_outlast_a_change_of_the_hour(call):
    dialogue = call("en")
    dialogue.talk("How about every Tuesday at 3 pm Eastern?", "Can we make it 4 pm?", "Sure.")
    agreed = dialogue.memory.agreed
    assert (agreed.start, agreed.zone) == ("1997-05-06T16:00", "America/New_York")
    assert agreed.recurrence == "FREQ=WEEKLY;BYDAY=TU"


def test_several_appointments_are_moved_and_cancelled_one_by_one(call):
    dialogue = call()
    dialogue.talk("Geht es am Dienstag um zehn?", "Ja.", "Und der zweite Termin am Freitag um elf?", "Passt.")
    assert (booked(dialogue), dialogue.agreed) == (["05-06T10:00", "05-09T11:00"], "05-09T11:00")
    dialogue.talk("Können wir das auf zwölf Uhr verschieben?", "Ja, gerne.")
    assert booked(dialogue) == ["05-06T10:00", "05-09T12:00"]
    dialogue.say("A", "Am Freitag kann ich doch nicht.")
    assert (booked(dialogue), dialogue.agreed) == (["05-06T10:00"], "05-06T10:00")


@pytest.mark.parametrize("speaker", ["A", None])
@pytest.mark.parametrize("text", ["Dienstag um drei passt mir gut.", "Ja, dann nehmen wir Dienstag um drei."])
def test_the_same_turn_twice_agrees_to_nothing(call, speaker, text):
    dialogue = call()
    dialogue.talk(text, text, speakers=[speaker])
    assert (dialogue.agreed, dialogue.proposals) == (None, [("05-06T15:00", "open")])


def test_a_yes_to_two_offers_is_asked_about(call):
    dialogue = call("en")
    asked = dialogue.talk("Tuesday at ten or Friday at two?", "Yes.")[-1].clarification
    assert (asked.reason, asked.about, dialogue.agreed) == ("unsure_date", "agreement", None)
    assert asked.text == "Shall I book Tuesday, May 6 at 10:00? Or Friday, May 9 at 14:00?"
    dialogue.say("B", "The second one.")
    assert dialogue.agreed == "05-09T14:00"


def test_a_doubtful_acceptance_books_nothing_and_is_asked_about(call):
    dialogue = call()
    asked = dialogue.talk("Geht es am Dienstag um drei?", "Ja, worum geht es denn?")[-1].clarification
    assert (asked.text, dialogue.agreed) == ("Soll ich Dienstag, den 6. Mai um 15:00 Uhr eintragen?", None)


@pytest.mark.parametrize(
    ("answers", "agreed"),
    [
        ([("B", "Ja.")], "05-06T15:00"),
        ([("B", "Nein.")], None),
        ([("A", "Ja.")], None),
        ([("A", "Ja, genau."), ("B", "Ja.")], "05-06T15:00"),
        ([("A", "Nein."), ("B", "Ja.")], "05-06T15:00"),
        ([("B", "Lieber um vier."), ("A", "Gut.")], "05-06T16:00"),
    ],
)
def test_only_the_speaker_who_was_asked_can_answer(call, answers, agreed):
    dialogue = call()
    quotes = [Quote(turn=1, speaker="A", text="Dienstag um drei?"), Quote(turn=2, speaker="B", text="Tja.")]
    dialogue.memory = Memory(
        turns=2,
        focus=TUESDAY_AT_THREE,
        proposals=[Proposal(time=TUESDAY_AT_THREE, speaker="A", turn=1)],
        matter=Matter(unsure=Appointment(time=TUESDAY_AT_THREE, probability=0.4, quotes=quotes)),
    )
    for speaker, text in answers:
        dialogue.say(speaker, text)
    assert dialogue.agreed == agreed


@pytest.mark.parametrize(
    ("status", "texts", "expected"),
    [
        ("open", ["Ja, das passt."], ["05-06T15:00"]),
        ("accepted", ["Danke, tschüss."], ["05-06T15:00"]),
        ("accepted", ["Geht es auch eine Stunde später?", "Ja."], ["05-06T16:00"]),
        ("accepted", ["Ich muss den Termin leider absagen."], []),
    ],
)
def test_a_memory_of_the_last_release_goes_on(call, status, texts, expected):
    time = {"start": "1997-05-06T15:00", "end": "1997-05-06T16:00", "grain": "hour", "part_of_day": None}
    dialogue = call()
    dialogue.memory = Memory.model_validate(
        {
            "turns": 1 if status == "open" else 2,
            "proposals": [{"time": time, "speaker": "A", "turn": 1, "reference": None, "status": status}],
            "agreed": None if status == "open" else time,
            "focus": time,
            "acts": [{"act": "suggest", "speaker": "A"}],
            "doubt": None,
        }
    )
    dialogue.talk(*texts, speakers="BA")
    assert (booked(dialogue), dialogue.agreed) == (expected, next(iter(expected), None))
