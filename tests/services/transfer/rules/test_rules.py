import pytest

from tonfall.turn import TonfallError
from tonfall_transfer.generation import english
from tonfall_transfer.rules.lexicon import entries
from tonfall_transfer.rules.notation import parse_rule
from tonfall_transfer.rules.rewriting import rules


@pytest.mark.parametrize(
    ("rule", "complaint"),
    [
        ("gehen(subject:es)", "needs =>"),
        ("gehen(subject:es => be", "expected , or )"),
        ("gehen[mood] => be", "expected name=value"),
        ("gehen => be(subject:$x)", "$x is not in the pattern"),
        ("gehen(in:nähe(von:*$x)) => be", "$x would be lost"),
        ("gehen => go|walk", "no alternatives"),
    ],
)
def test_a_faulty_rule_is_reported_with_its_place(rule, complaint):
    with pytest.raises(TonfallError) as raised:
        parse_rule(rule, "verbs.rules, line 7")
    assert raised.value.message.startswith("verbs.rules, line 7: ")
    assert complaint in raised.value.message


def test_every_sort_that_a_rule_asks_for_is_given_somewhere():
    from_semantics = (
        "event ellipsis noun name pronoun property adverb number ordinal date clock group relative"
    )
    from_grammar = "weekday month daypart period phase price title"
    given = {*from_semantics.split(), *from_grammar.split(), "known", "adjective", "adverbial", "infinitive"}
    given |= {sort for entry in entries().values() for sort in entry.sorts}
    asked = set()
    for rule in rules():
        for side, found in ((rule.pattern, asked), (rule.result, given)):
            for term in side.walk():
                found |= term.sorts.union(*(values for name, _, values in term.features if name == "sort"))
    assert asked - given == set()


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
