import re
from itertools import chain, product

import pytest
from num2words import num2words

from tonfall._lang.numbers import number_reader

LANGUAGES = pytest.mark.parametrize("language", ["de", "en"])
GERMAN = number_reader("de")


def spelled(number, language, kind="cardinal"):
    return re.findall(r"\w+", num2words(number, lang=language, to=kind))


@LANGUAGES
def test_every_cardinal_is_read_as_another_program_spells_it(language):
    reader = number_reader(language)
    for number in chain(range(2200), range(2200, 10**6, 997)):
        assert reader.cardinal(*spelled(number, language)) == number


@LANGUAGES
def test_every_ordinal_is_read_as_another_program_spells_it(language):
    reader = number_reader(language)
    for number in range(1, 2200):
        words = spelled(number, language, "ordinal")
        assert (reader.ordinal(*words), reader.cardinal(*words)) == (number, None)


@LANGUAGES
def test_every_year_is_read_as_another_program_spells_it(language):
    reader = number_reader(language)
    for year in range(1900, 2100):
        words = spelled(year, language, "year")
        assert (reader.year(*words) or reader.cardinal(*words)) == year


def test_a_german_year_may_be_said_as_a_pair():
    for century, rest in product(range(11, 21), range(1, 100)):
        words = spelled(century, "de") + ["null"] * (rest < 10) + spelled(rest, "de")
        assert GERMAN.year("".join(words)) == GERMAN.year(*words, before="Jahr") == 100 * century + rest


@pytest.mark.parametrize(
    ("before", "words", "after", "year"),
    [
        ("Mai", "neunzehn achtundneunzig", "", 1998),
        ("Mai", "neunzehn dreißig", "", None),
        ("ist", "neunzehn achtundneunzig", "", None),
        ("kostet", "neunzehnneunundneunzig", "", None),
        ("nur", "neunzehnneunundneunzig", "Mark", None),
        ("um", "vierzehndreißig", "", None),
        ("Mai", "neunzehnacht", "", None),
    ],
)
def test_a_pair_that_may_be_a_price_or_a_clock_time_is_no_year(before, words, after, year):
    assert GERMAN.year(*words.split(), before=before, after=after) == year


def test_two_german_numbers_below_a_hundred_never_make_one():
    words = [spelled(number, "de")[0] for number in range(100)]
    assert [pair for pair in product(words, words) if GERMAN.cardinal(*pair) is not None] == []


@pytest.mark.parametrize(
    "words",
    [
        *(
            "zweidrei",
            "achtundneun",
            "neunund",
            "und",
            "neunzehnachtundneunzig",
            "hundert hundert",
            "hundert und",
        ),
        *(
            "zweihundert dreihundert",
            "tausend tausend",
            "fünfundvierzig hundert",
            "tausend elfhundert",
            "nullhundert",
        ),
        *("einhalbeinhalb", "1.2.3", "12 13", "Zweig", "", "eins" * 1000),
    ],
    ids=lambda words: words[:30],
)
def test_parts_that_make_no_number_have_no_value(words):
    assert GERMAN.cardinal(*words.split(" ")) is None


@pytest.mark.parametrize(
    ("words", "value"),
    [
        ("zwo", 2),
        ("Dreißig", 30),
        ("hundert fünf", 105),
        ("hundertundeins", 101),
        ("ein und zwanzig", 21),
        ("zwei tausend drei hundert fünfzig", 2350),
        ("viereinhalb", 4.5),
        ("achteinhalb", 8.5),
        ("anderthalbtausend", 1500),
        ("1.200", 1200),
        ("2,5", 2.5),
    ],
)
def test_spoken_and_written_variants_have_their_values(words, value):
    assert GERMAN.cardinal(*words.split()) == value


def test_a_german_ordinal_has_an_ending_unless_it_is_a_stem():
    assert [GERMAN.ordinal(word) for word in ("dritten", "siebenter", "3.", "dritt", "acht", "3")] == [
        3,
        7,
        3,
        None,
        None,
        None,
    ]
    assert [GERMAN.ordinal(stem, stem=True) for stem in ("dritt", "acht", "3", "letzt", "einst")] == [
        3,
        8,
        3,
        None,
        None,
    ]
