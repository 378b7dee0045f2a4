import pytest

from tonfall_transfer.generation import english


@pytest.mark.parametrize(
    ("verb", "form", "expected"),
    [
        ("fly", "pres", "flies"),
        ("stay", "pres", "stays"),
        ("discuss", "pres", "discusses"),
        ("plan", "past", "planned"),
        ("take care", "participle", "taken care"),
        ("arrive", "ing", "arriving"),
        ("see", "ing", "seeing"),
    ],
)
def test_english_verbs_inflect(verb, form, expected):
    assert english.verb_form(verb, form, "3") == expected


def test_english_nouns_adjectives_and_numbers_inflect():
    assert [english.plural(n) for n in ("city", "week of May", "child")] == [
        "cities",
        "weeks of May",
        "children",
    ]
    assert [english.graded(a, "comp") for a in ("big", "easy", "central")] == [
        "bigger",
        "easier",
        "more central",
    ]
    assert [english.day(n) for n in ("1", "12", "22", "23")] == ["1st", "12th", "22nd", "23rd"]
    assert [english.indefinite_article(w) for w in ("hour", "hotel", "idea")] == ["an", "a", "an"]
