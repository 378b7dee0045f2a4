"""Rule probabilities, and the file of their counts."""

import math

import pytest

from forests import grammar_of
from tonfall.turn import TonfallError
from tonfall_syntax.grammar.probabilities import RuleCount, read_counts, set_surprisals


def test_a_rule_without_counts_costs_nothing_more(tmp_path):
    grammar = grammar_of(tmp_path, "S -> 'a' | 'b'")
    set_surprisals(grammar.rules, {"S -> 'a": RuleCount(used=2, possible=17)})
    assert [rule.surprisal for rule in grammar.rules] == pytest.approx([math.log(20 / 5), 0])


def test_a_mistake_in_the_counts_is_placed(tmp_path):
    (tmp_path / "de.counts").write_text("# a comment\n1.0\t2\tS -> A\nmany\t2\tS -> B\n")
    with pytest.raises(TonfallError, match="line 3"):
        read_counts(tmp_path / "de.counts")


def test_counts_of_a_later_format_are_refused(tmp_path):
    (path := tmp_path / "de.counts").write_text("# Format 2\n")
    with pytest.raises(TonfallError, match="upgrade Tonfall"):
        read_counts(path)
