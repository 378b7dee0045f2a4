"""The learning of rule probabilities."""

import json

import pytest

from forests import forest, grammar_of
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.grammar.probabilities import RuleCount, read_counts, rule_text
from tonfall_syntax.lattice.ngram import Ngram, ngram_name
from tonfall_syntax.parser.forest import bottom_up
from tonfall_syntax.parser.ranking import Ranking
from tonfall_syntax.training import train
from tonfall_syntax.training.inside_outside import estimate, expected_counts


def test_expected_counts_are_the_shares_of_the_trees(tmp_path):
    grammar = grammar_of(tmp_path, "S -> A A\nA -> B | C\nB -> 'a'\nC -> 'a'")
    factors = dict(zip(grammar.rules, [0.5, 3.0, 1.0, 1.0, 1.0], strict=True))
    counts = expected_counts(list(bottom_up([forest(grammar, "aa")])), factors)
    assert [counts[rule] for rule in grammar.rules] == pytest.approx([1, 1.5, 0.5, 1.5, 0.5])


@pytest.mark.parametrize(("evidence", "expected"), [("b", "B"), ("c", "C")])
def test_unambiguous_text_decides_an_ambiguous_sentence(tmp_path, evidence, expected):
    grammar = grammar_of(tmp_path, "S -> B | C\nB -> 'a' | 'b'\nC -> 'a' | 'c'")
    estimate([forest(grammar, word) for word in evidence * 20 + "a" * 5], grammar.rules, 1.0)
    assert Ranking(learnt=1.0).best(forest(grammar, "a")).daughters[0].category.name == expected


def test_training_writes_counts_for_the_rules_of_its_text(tmp_path):
    records = {
        "de": {"words": ["ja", "wir", "fahren", "<äh>"], "boundary": [1, 0, 1, 1]},
        "en": {"words": ["we", "go"], "well_formed": True},
    }
    for code, record in records.items():
        (tmp_path / f"{code}-verbmobil").mkdir()
        (tmp_path / f"{code}-verbmobil/train.jsonl").write_text(json.dumps(record))
    train(tmp_path, tmp_path / "models")
    counts = read_counts(tmp_path / "models/de.counts")
    assert counts["Unit -> _Body[open=-] PSCB[asks=-,end=+]"] == RuleCount(used=1, possible=1)
    assert counts.keys() <= set(map(rule_text, load_language("de").grammar.rules))
    assert read_counts(tmp_path / "models/en.counts")
    assert all(Ngram(tmp_path / "models" / ngram_name(code)) for code in records)
