"""The agreed appointment, as the icalendar library reads it back."""

from datetime import UTC, date, datetime

import pytest
from icalendar import Calendar

from tonfall._formats.ical import calendar
from tonfall.turn import Appointment, Interval, Memory, Proposal, Quote

TUESDAY = Interval(start="1997-05-13", end="1997-05-14", grain="day")


def event(agreed, dialogue="call", turns=2):
    (found,) = Calendar.from_ical(calendar(dialogue, Memory(turns=turns, agreed=agreed))).events
    assert found.errors == []
    return found


def may(day, *clock):
    return datetime(1997, 5, day, *clock) if clock else date(1997, 5, day)


@pytest.mark.parametrize(
    ("start", "end", "part", "expected"),
    [
        ("13", "14", None, (may(13), may(14))),
        ("13", "16", None, (may(13), may(16))),
        ("13", None, None, (may(13), may(14))),
        ("13", "14", "morning", (may(13, 9), may(13, 12))),
        ("13", "14", "night", (may(13, 22), may(14, 0))),
        ("13", "16", "morning", (may(13), may(16))),
        ("13T10:00", "13T14:00", None, (may(13, 10), may(13, 14))),
        ("13T10:00", "13T10:30", None, (may(13, 10), may(13, 10, 30))),
        ("13T14:30", "13T14:31", None, (may(13, 14, 30), may(13, 15, 30))),
        ("13T15:00", "14", None, (may(13, 15), may(13, 16))),
        ("13", "13T15:00", None, (may(13, 9), may(13, 15))),
        ("13", "13T08:00", None, (may(13, 7), may(13, 8))),
    ],
)
def test_the_event_lasts_as_long_as_was_said_or_else_an_hour(start, end, part, expected):
    found = event(
        Interval(start=f"1997-05-{start}", end=end and f"1997-05-{end}", grain="day", part_of_day=part)
    )
    assert (found.start, found.end) == expected


def test_an_open_proposal_makes_no_calendar():
    assert calendar("call", Memory(turns=1, proposals=[Proposal(time=TUESDAY, turn=1)])) is None


def test_a_later_agreement_replaces_the_event_of_its_own_dialogue():
    first, later, other = event(TUESDAY), event(TUESDAY, turns=5), event(TUESDAY, "another call")
    assert first["UID"] == later["UID"] != other["UID"]
    assert first["SEQUENCE"] < later["SEQUENCE"]


def test_any_name_of_a_dialogue_survives_escaping_and_folding():
    name = "Müller; Söhne, a\\b " + "日本" * 40
    assert event(TUESDAY, f"{name}\r\nEND:VEVENT")["SUMMARY"] == f"Appointment ({name}  END:VEVENT)"
    lines = calendar(name, Memory(agreed=TUESDAY)).split(b"\r\n")
    assert all(len(line) <= 75 and "\n" not in line.decode() for line in lines)


def at_three(**more):
    return Interval(start="1997-05-13T15:00", end="1997-05-13T16:00", grain="hour", **more)


def test_each_appointment_is_an_event_with_its_title_place_speakers_and_words():
    quotes = [
        Quote(turn=1, speaker="Anna", text="Lunch, Tuesday?"),
        Quote(turn=2, speaker="Ben", text="Yes."),
    ]
    lunch = Appointment(time=TUESDAY, title="lunch", place="at Luigi's", quotes=quotes)
    memory = Memory(
        agreed=at_three(), appointments=[lunch, Appointment(number=2, time=at_three(), quotes=quotes)]
    )
    first, second = Calendar.from_ical(calendar("call", memory)).events
    assert (first["SUMMARY"], first["LOCATION"], first["CONTACT"]) == ("Lunch", "at Luigi's", ["Anna", "Ben"])
    assert first["DESCRIPTION"] == "Anna: Lunch, Tuesday?\nBen: Yes."
    assert (second["SUMMARY"], second.start) == ("Appointment (Anna, Ben)", may(13, 15))
    assert event(TUESDAY)["UID"] == first["UID"] != second["UID"]


@pytest.mark.parametrize(
    ("agreed", "end"),
    [
        (at_three(length="PT1.5H"), may(13, 16, 30)),
        (at_three(length="PT20M"), may(13, 15, 20)),
        (TUESDAY.model_copy(update={"length": "P3D"}), may(16)),
        (TUESDAY.model_copy(update={"length": "PT2H"}), may(14)),
    ],
)
def test_a_length_that_was_said_ends_the_event(agreed, end):
    assert event(agreed).end == end


@pytest.mark.parametrize(("zone", "hour"), [("Europe/Berlin", 13), ("UTC", 15), ("UTC-05:00", 20)])
def test_a_zone_fixes_the_moment(zone, hour):
    assert event(at_three(zone=zone)).start == datetime(1997, 5, 13, hour, tzinfo=UTC)


def test_a_named_zone_comes_with_its_changes_of_the_clock():
    (zone,) = Calendar.from_ical(calendar("call", Memory(agreed=at_three(zone="Europe/Berlin")))).timezones
    onsets = [(part.name, part["DTSTART"].dt) for part in zone.subcomponents[1:3]]
    assert onsets == [("DAYLIGHT", datetime(1997, 3, 30, 2)), ("STANDARD", datetime(1997, 10, 26, 3))]


def test_repetition_is_a_rule():
    assert event(at_three(recurrence="FREQ=WEEKLY;BYDAY=TU"))["RRULE"] == {
        "FREQ": ["WEEKLY"],
        "BYDAY": ["TU"],
    }
