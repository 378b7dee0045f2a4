import pytest

from tonfall.turn import TonfallError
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
