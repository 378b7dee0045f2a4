"""The parser under users' grammars, against NLTK and hand calculations."""

import itertools
import math
import random

import nltk
import pytest

from builders import OUTSIDE, needs_outside_data
from tonfall.turn import TonfallError
from tonfall_syntax.parser.counting import count_parses

GRAMMARS = {
    "agreement and twin rules": """
        S -> NP[NUM=?n] VP[NUM=?n]
        NP[NUM=?n] -> N[NUM=?n] | NP[NUM=?n] NP
        NP[NUM=pl] -> N[NUM=pl]
        VP[NUM=?n] -> V[NUM=?n] | V[NUM=?n] NP
        N[NUM=sg] -> 'a'
        N[NUM=pl] -> 'b' | 'a'
        V[NUM=pl] -> 'c'
        V -> 'b'
    """,
    "nested values that grow by unification": """
        S -> A[F=?x] B[F=?x] C[F=?x] | S S
        A[F=[P=1]] -> 'a'
        A[F=[P=2, Q=[R=x]]] -> 'b'
        B[F=[Q=[R=y]]] -> 'b'
        B[F=[Q=[+T]]] -> 'c' | 'b'
        C[F=[P=1, Q=[R=y]]] -> 'c'
        C[F=[Q=[-T]]] -> 'a'
    """,
    "re-entrancy": """
        S -> X[F=[P=1], G=[P=2]] | X[F=[P=1], G=[Q=2]] X
        X[F=(1)[], G->(1)] -> 'a'
        X[F=?x, G=?x] -> 'b'
        X -> 'c'
    """,
    "slashes and empty rules": """
        % start S
        NP -> 'a'
        S -> NP VP | NP S/NP
        S/?x -> NP VP/?x
        VP -> 'b' NP | 'c' S
        VP/?x -> 'b' NP/?x | 'c' S/?x
        NP/NP ->
    """,
}


def counts(tmp_path, text, sentences, name="grammar.fcfg"):
    path = tmp_path / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return list(count_parses(path, sentences))


def nltk_counts(text, sentences):
    parser = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text))
    return [len(list(parser.parse(sentence.split()))) for sentence in sentences]


def all_sentences(letters, longest):
    return [" ".join(s) for n in range(1, longest + 1) for s in itertools.product(letters, repeat=n)]


@pytest.mark.parametrize("text", GRAMMARS.values(), ids=GRAMMARS)
def test_counts_are_nltks(tmp_path, text):
    sentences = all_sentences("abc", 4)
    expected = nltk_counts(text, sentences)
    assert any(expected)
    assert counts(tmp_path, text, sentences) == expected


@pytest.mark.parametrize("seed", range(8))
def test_counts_are_nltks_on_random_grammars(tmp_path, seed):
    chance = random.Random(seed)

    def symbol(values):
        features = [f"{name}={chance.choice(values)}" for name in "FG" if chance.random() < 0.6]
        return f"{chance.choice('SA')}[{', '.join(features)}]"

    lines = ["% start S", "S[F=1, G=2] -> 'a'", "A[F=2, G=2] -> 'b'", "A[F=1, G=1] -> 'a'"]
    for _ in range(6):
        daughters = " ".join(symbol(["1", "2", "?x", "?x", "?y"]) for _ in range(chance.choice([2, 2, 3])))
        lines.append(f"{symbol(['1', '2', '?x'])} -> {daughters}")
    text, sentences = "\n".join(lines), all_sentences("ab", 4)
    assert counts(tmp_path, text, sentences) == nltk_counts(text, sentences)


def test_readings_are_counted_without_being_listed(tmp_path):
    catalan = math.comb(78, 39) // 40
    assert counts(tmp_path, "S -> S S | 'a'", ["a " * 40], "grammar.cfg") == [catalan]


def test_a_long_sentence_does_not_exhaust_the_stack(tmp_path):
    assert counts(tmp_path, "S -> S 'a' | 'b'", ["b" + " a" * 3000]) == [1]


def test_a_cycle_of_rules_is_not_gone_round(tmp_path):
    assert counts(tmp_path, "S -> A\nA -> S | 'a'", ["a"]) == [1]


def test_an_unknown_word_or_an_empty_line_has_no_parse(tmp_path):
    assert counts(tmp_path, "S -> 'a'", ["b", "", "a"]) == [0, 0, 1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_a_grammar_reads_the_same_in_each_encoding(tmp_path, encoding):
    text = "# a comment\r\nS -> 'grüß' \\\r\n  'Gott'  # another\r\n".encode(encoding)
    assert counts(tmp_path, text, ["grüß Gott"]) == [1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> A\nA 'a'", "line 2, column 3: expected `->`"),
        ("S -> A[F=1 G=2]", "line 1, column 12: expected `,` or `]`"),
        ("S -> A \\\n  B[F=]", "line 2, column 7: expected a value"),
        ("S -> 'a", "line 1, column 6: this quotation mark is not closed"),
        ("S[F=1, F=2] -> 'a'", "line 1, column 8: the feature F is given twice"),
        ("S[SEM=<walk>] -> 'a'", "line 1, column 7: logic expressions"),
        ("%start T\nS -> 'a'", "line 1, column 1: no rule has the start symbol T"),
        ("# nothing", "holds no rule"),
        ("S[F=[G=?x]] -> S[F=?x]\nS[F=1] -> 'a'", "features of S grow without end"),
    ],
)
def test_a_mistake_is_named_and_placed(tmp_path, text, message):
    with pytest.raises(TonfallError, match=message):
        counts(tmp_path, text, ["a"])


def test_a_missing_grammar_is_refused_before_any_sentence(tmp_path):
    with pytest.raises(TonfallError, match="cannot read"):
        count_parses(tmp_path / "absent.fcfg", [])


@needs_outside_data
@pytest.mark.parametrize(("grammar", "first"), [("alvey.fcfg", 129), ("atis.cfg", 20)])
def test_counts_are_those_listed_for_the_public_suites(grammar, first):
    path = OUTSIDE / "grammars" / grammar
    lines = path.with_name(f"{path.stem}_sentences.txt").read_text("latin-1").splitlines()
    listed = [line.split(":", 1) for line in lines if line[:1].isdigit()][:first]
    assert list(count_parses(path, [words for _, words in listed])) == [int(number) for number, _ in listed]
