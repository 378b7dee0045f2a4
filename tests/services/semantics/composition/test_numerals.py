import pytest

from tonfall_semantics.composition.numerals import clock


@pytest.mark.parametrize(
    ("words", "time"),
    [
        ({"fraction": "halb", "hour": "drei"}, (2, 30)),
        ({"fraction": "halb", "hour": "eins"}, (12, 30)),
        ({"fraction": "Viertel", "direction": "vor", "hour": "acht"}, (7, 45)),
        ({"fraction": "Viertel", "direction": "nach", "hour": "acht"}, (8, 15)),
        ({"fraction": "dreiviertel", "hour": "acht"}, (7, 45)),
        ({"minute": "fünf", "direction": "vor", "fraction": "halb", "hour": "drei"}, (2, 25)),
        ({"hour": "dreißig"}, None),
    ],
)
def test_a_fraction_counts_towards_the_hour_named(words, time):
    assert clock(**words) == time


@pytest.mark.parametrize(
    ("words", "numbers"),
    [
        ("wir treffen uns im Mai neunzehnachtundneunzig.", ["1998"]),
        ("ich komme im Juni zwanzigvierundzwanzig.", ["2024"]),
        ("das war im Jahr neunzehn achtundneunzig.", ["1998"]),
        ("das war im Jahr zwanzig vierundzwanzig.", ["2024"]),
        ("das kostet zwanzig tausend Mark.", ["20000"]),
        ("das ist der hunderterste Termin.", ["101"]),
        ("das kostet neunzehn neunundneunzig.", ["19", "99"]),
    ],
)
def test_a_number_has_its_value(meaning, words, numbers):
    assert [c.predicate for c in meaning(words).conditions if c.predicate.isdecimal()] == numbers


@pytest.mark.parametrize(
    "words",
    [
        "wir brauchen zweidrei Tage.",
        "das kostet zweihundert dreihundert Mark.",
        "das kostet neunzehnneunundneunzig Mark.",
    ],
)
def test_numbers_side_by_side_are_a_gap_and_not_a_sum(meaning, words):
    semantics = meaning(words)
    assert semantics.gaps
    assert not any(condition.predicate.isdecimal() for condition in semantics.conditions)
