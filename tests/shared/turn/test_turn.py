import json
import sys

import pytest

from builders import ROOT, scored_turn
from tonfall import TonfallError
from tonfall.stage import punctuate
from tonfall.turn import Clause, Node, Parse, Word, load_turn
from tonfall.turn._loading import load_for_step


def changed(change):
    document = json.loads(scored_turn("er kommt morgen.").model_dump_json())
    change(document)
    return json.dumps(document)


def contains(whole, part):
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(contains, whole, part))
    return whole == part


def test_a_stored_turn_of_schema_1_opens_whole():
    stored = (ROOT / "tests" / "stored" / "turn-1.json").read_bytes()
    assert contains(json.loads(load_turn(stored).model_dump_json()), json.loads(stored))


def test_a_partners_own_fields_are_kept():
    document = changed(lambda turn: turn["graph"]["edges"][0].update(tones=["e:", "6"]))
    assert json.loads(load_turn(document).model_dump_json())["graph"]["edges"][0]["tones"] == ["e:", "6"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda turn: turn.update(schema=2), "upgrade Tonfall"),
        (lambda turn: turn["graph"]["edges"][2].update(to=0), "cycle"),
        (lambda turn: turn["graph"]["edges"][2].update(to=9), "names node 9"),
        (lambda turn: turn["graph"]["edges"][2].update(id=0), "same id"),
        (lambda turn: turn["graph"]["edges"][1].update({"from": 0}), "one start and one end"),
        (lambda turn: turn["graph"]["edges"][1].update(start=2, end=1), "ends before it starts"),
        (lambda turn: turn["graph"]["edges"][1].update(boundary=1.5), "edges.1.boundary"),
        (lambda turn: turn["words"][0].update(edge=7), "names edge 7"),
        (lambda turn: turn.update(clauses=[{"span": [0, 2], "parse": {"status": "none"}}]), "without gaps"),
    ],
)
def test_an_invalid_turn_is_refused_with_the_cause(change, cause):
    with pytest.raises(TonfallError, match=cause):
        load_turn(changed(change))


@pytest.mark.parametrize(
    ("spoken", "text"),
    [
        ("ja, zur Not. geht's auch am Samstag?", "Ja, zur Not. Geht's auch am Samstag?"),
        ("<äh> iPhone. <äh> gut,", "<äh> iPhone. <äh> Gut."),
    ],
)
def test_text_gets_its_marks_and_capitals_from_the_scores(spoken, text):
    assert scored_turn(spoken).text == text


@pytest.mark.parametrize(
    ("status", "text"), [("full", "Er kommt, morgen."), ("partial", "Er kommt. Morgen.")]
)
def test_no_sentence_ends_inside_a_fully_parsed_clause(status, text):
    assert (
        punctuate(scored_turn("er kommt. morgen.").words, [Clause(span=(0, 3), parse=Parse(status=status))])
        == text
    )


def test_words_share_the_names_of_their_fields_but_not_the_values():
    one, other = (Word(word=word, normal=word, edge=0) for word in ("ja", "nein"))
    copy = one.model_copy(update={"accent": 0.25})
    one.accent = 0.5
    assert [(word.word, word.accent) for word in (one, other, copy)] == [
        ("ja", 0.5),
        ("nein", None),
        ("ja", 0.25),
    ]
    for word in (one, other, copy):
        assert sys.getsizeof(vars(word)) < 0.6 * sys.getsizeof(dict(vars(word).items()))
    assert not hasattr(Word.model_construct(word="ja"), "edge")


def test_a_worker_reads_the_same_turn():
    document = scored_turn("er kommt morgen.").model_dump_json()
    assert load_for_step(document.encode(), "the Turn") == load_turn(document)


def test_layers_that_share_their_given_fields_still_change_one_by_one():
    one, other = Node(id=1), Node(id=2)
    assert one.model_fields_set is other.model_fields_set
    copy = one.model_copy(update={"colour": "red"})
    one.time = 0.5
    assert [node.model_dump(exclude_unset=True) for node in (one, other, copy, Node(id=3))] == [
        {"id": 1, "time": 0.5},
        {"id": 2},
        {"id": 1, "colour": "red"},
        {"id": 3},
    ]
