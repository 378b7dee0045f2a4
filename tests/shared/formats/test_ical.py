"""The agreed appointment, as the icalendar library reads it back."""

from datetime import date, datetime

import pytest
from icalendar import Calendar

from tonfall._formats.ical import calendar
from tonfall.turn import Interval, Memory, Proposal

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
