"""Dates and times. The expected values were read from a calendar; `NOW` is Monday, 5 May 1997, 9:00."""

import random
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import tonfall
from builders import scored_turn
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall.turn import Mood, Options, TonfallError, Turn, load_turn
from tonfall_dialogue.times import mentions_in, resolve
from tonfall_dialogue.times.days import easter

NOW = datetime(1997, 5, 5, 9)


def find(text, language="de", now=NOW):
    """A time is None where it does not exist."""
    words = run_stage("ingest", Turn(language=language, text=text), Attachments()).words
    for word in words:
        if word.mark in (".", "?"):
            word.boundary, word.mood = 1.0, Mood(statement=1, question=0, continuation=0)
    return [date.time for date in resolve(mentions_in(words, language), now)]


def brief(time):
    bounds = f"{time.start or ''}..{time.end or ''}".replace("1997-", "")
    interval = bounds if time.start or time.end else None
    more = [f"{name}={value}" for name in ("zone", "length", "shift") if (value := getattr(time, name))]
    return time.duration or " ".join(filter(None, [interval, time.part_of_day, *more, time.recurrence]))


def cases(language):
    lines = (Path(__file__).parent / f"times-{language}.txt").read_text(encoding="utf-8").splitlines()
    pairs = (line.split(" =", 1) for line in lines if line and not line.startswith("#"))
    return [pytest.param(language, text, expected.strip(), id=text) for text, expected in pairs]


def analyse(notation, now=NOW):
    turn = scored_turn(notation).model_copy(update={"options": Options(now=now)})
    for name in ("syntax", "dialogue"):
        turn = run_stage(name, turn, Attachments())
    return load_turn(turn.model_dump_json())


@pytest.mark.parametrize(("language", "text", "expected"), cases("de") + cases("en"))
def test_an_expression_gets_its_interval(language, text, expected):
    assert ", ".join(map(brief, find(text, language))) == expected


@pytest.mark.parametrize(
    ("text", "grain"),
    [
        ("um halb drei", "minute"),
        ("um drei", "hour"),
        ("Ende April", "day"),
        ("nächste Woche", "week"),
        ("im Juni", "month"),
        ("nächstes Jahr", "year"),
        ("von zehn bis elf Uhr dreißig", "minute"),
        ("zwei Wochen", "week"),
    ],
)
def test_the_grain_is_as_fine_as_the_words(text, grain):
    assert [time.grain for time in find(text)] == [grain]


def test_a_segment_holds_its_times_with_their_prepositions():
    first, second = analyse("ja zur Not. geht's auch am Samstag?", datetime(2026, 12, 21)).segments[-2:]
    assert first.times == []
    assert [time.model_dump(exclude_none=True) for time in second.times] == [
        {"span": (5, 7), "start": "2026-12-26", "end": "2026-12-27", "grain": "day"}
    ]


def test_a_date_completes_one_in_a_later_segment():
    segments = analyse("am Mittwoch habe ich Zeit. geht es um drei?").segments
    assert [[time.start for time in segment.times] for segment in segments] == [
        ["1997-05-07"],
        ["1997-05-07T15:00"],
    ]


def test_a_sentence_end_parts_an_expression_and_a_comma_does_not():
    assert [[time.span for time in s.times] for s in analyse("am Montag. um drei.").segments] == [
        [(0, 2)],
        [(2, 4)],
    ]
    assert [[time.span for time in s.times] for s in analyse("am Montag, um drei.").segments] == [[(0, 4)]]


def test_without_now_the_present_counts():
    before = date.today()
    (time,) = analyse("heute.", now=None).segments[0].times
    assert before <= date.fromisoformat(time.start) <= date.today()


def test_a_time_zone_keeps_its_own_wall_clock():
    (time,) = find("in zwei Stunden", now=datetime.fromisoformat("1997-05-05T23:30+09:00"))
    assert time.start == "1997-05-06T01:30"


@pytest.mark.parametrize(
    ("now", "text", "start", "zone"),
    [
        ("2027-03-01T09:00", "Friday at 3 pm Eastern", "2027-03-05T15:00", "America/New_York"),
        ("2027-03-01T09:00+01:00", "Friday at 3 pm Eastern", "2027-03-05T21:00", "UTC+01:00"),
        ("2027-03-01T09:00+01:00", "Friday at 3 pm", "2027-03-05T15:00", None),
        ("2027-03-01T09:00Z", "Friday at 2 am UTC+5:30", "2027-03-04T20:30", "UTC"),
        ("2027-03-01T09:00[Europe/Berlin]", "Friday at 3 pm", "2027-03-05T15:00", "Europe/Berlin"),
        # New York's summer time begins on 14 March 2027, and Berlin's on the 28th.
        ("2027-03-01T09:00[Europe/Berlin]", "March 19th at 3 pm EST", "2027-03-19T20:00", "Europe/Berlin"),
        ("2027-03-01T08:00Z[Europe/Berlin]", "April 2nd at 3 pm EST", "2027-04-02T21:00", "Europe/Berlin"),
    ],
)
def test_a_zone_that_is_said_is_converted_to_that_of_now(now, text, start, zone):
    sent = Options.model_validate_json(Options(now=now).model_dump_json())
    (time,) = find(text, "en", sent.now)
    assert (time.start, time.zone) == (start, zone)


def test_a_repetition_follows_its_conversion_over_midnight():
    (time,) = find("every Monday at 6 pm Pacific", "en", Options(now="2027-03-02T09:00[Europe/Berlin]").now)
    assert (time.start, time.recurrence, time.said_zone) == (
        "2027-03-09T03:00",
        "FREQ=WEEKLY;BYDAY=TU",
        "America/Los_Angeles",
    )


@pytest.mark.parametrize("text", ["Can we talk now?", "Until now.", "Friday, 5 March at 6 pm Pacific"])
def test_the_present_and_a_converted_day_raise_no_question(text):
    turn = tonfall.analyse(text=text, language="en", now="2027-03-01T09:00Z", stop_after="dialogue")
    assert (len(turn.segments[-1].times), turn.clarification) == (1, None)


def test_the_present_takes_no_part_in_a_negotiation():
    for text in ("How about Tuesday at ten?", "Yes.", "Shall I send the invitation now?", "Yes, please."):
        turn = tonfall.analyse(
            text=text, language="en", dialogue="present", now="2027-03-01T09:00", stop_after="dialogue"
        )
    assert [proposal.time.start for proposal in turn.memory.proposals] == ["2027-03-02T10:00"]


@pytest.mark.parametrize("zone", ["Europe/Nowhere", "", "Europe", "../x", "zone.tab"])
def test_an_unknown_zone_of_now_is_refused(zone):
    with pytest.raises(TonfallError, match=r"now: .*no known time zone"):
        tonfall.analyse(text="morgen", now=f"2027-03-01T09:00[{zone}]")


def test_now_is_written_with_a_zones_name_only_if_it_came_with_brackets():
    now = datetime(2027, 3, 1, 9, tzinfo=ZoneInfo("Europe/Berlin"))
    assert Options(now=now).model_dump(mode="json")["now"] == "2027-03-01T09:00:00+01:00"


@pytest.mark.parametrize(
    ("text", "relation"),
    [("erst ab elf", "from"), ("nach drei", "after"), ("bis Freitag", "until"), ("von zehn bis zwei", None)],
)
def test_a_time_with_one_bound_says_which(text, relation):
    assert [time.relation for time in find(text)] == [relation]


@pytest.mark.parametrize(
    ("between", "start"), [("Gladly.", "2027-03-05T19:00"), ("Let us have a call first.", "2027-03-05T07:00")]
)
def test_the_occasion_holds_for_later_turns_until_another_is_named(between, start):
    for text in ("Shall we have dinner?", between, "How about Friday at seven?"):
        turn = tonfall.analyse(
            text=text, language="en", dialogue=f"occasion {between}", now="2027-03-01", stop_after="dialogue"
        )
    assert [time.start for segment in turn.segments for time in segment.times] == [start]


@pytest.mark.parametrize(
    "text", ["am einunddreißigsten Februar", "am 29.2.1997", "vom 9.6.1997 bis 2.6.1997"]
)
def test_a_date_that_does_not_exist_gives_a_warning_and_no_time(text):
    turn = analyse(f"{text} oder morgen.")
    assert [time.start for segment in turn.segments for time in segment.times] == ["1997-05-06"]
    assert [(warning.code, text in warning.message) for warning in turn.warnings] == [
        ("impossible_date", True)
    ]


@pytest.mark.parametrize(
    "known", ["1818-03-22", "1943-04-25", "1954-04-18", "1981-04-19", "2008-03-23", "2038-04-25"]
)
def test_easter_falls_on_its_known_dates(known):
    assert easter(int(known[:4])).isoformat() == known


def test_a_weekday_is_within_the_next_seven_days_on_every_day_of_a_year():
    for ahead in range(366):
        now = datetime(2023, 12, 20) + timedelta(days=ahead)
        (time,) = find("am Freitag", now=now)
        day = date.fromisoformat(time.start)
        assert (day.isoweekday(), 1 <= (day - now.date()).days <= 7) == (5, True)


@pytest.mark.parametrize("language", ["de", "en"])
def test_shuffled_time_words_give_ordered_spans_and_intervals(language):
    chance = random.Random(0)
    stock = [word for case in cases(language) for word in case.values[1].split()]
    for _ in range(600):
        said = chance.choices(stock, k=chance.randint(1, 9))
        now = chance.choice([NOW, NOW, datetime(2024, 2, 29, 23, 59, tzinfo=UTC), datetime.max, datetime.min])
        times = [time for time in find(" ".join(["so", *said]), language, now) if time]
        spans = [time.span for time in times]
        assert spans == sorted(spans), said
        assert all(first < end <= len(said) + 1 for first, end in spans), said
        for time in times:
            assert time.start or time.end or time.duration or time.recurrence, said
            if time.start and time.end:
                assert datetime.fromisoformat(time.start) < datetime.fromisoformat(time.end), said
