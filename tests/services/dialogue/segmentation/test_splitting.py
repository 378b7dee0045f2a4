"""Where a clause comes apart without loss, and what becomes of its parse."""

import pytest

from builders import scored_turn
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall.turn import Clause, Parse, Tree, load_turn
from tonfall_dialogue.segmentation.splitting import split_clauses, split_points


def node(function, first, end, category="X"):
    return Tree(category=category, span=(first, end), function=function)


def clause(span, status, *children):
    root = Tree(category="Unit", span=(children[0].span[0], children[-1].span[1]), children=list(children))
    return Clause(span=span, parse=Parse(status=status, readings=4 * (status == "full"), tree=root))


WORDS = scored_turn("ja und das geht oder <äh> wann denn").words
FULL = clause(
    (0, 6),
    "full",
    node("discourse", 0, 1),
    node("conjunction", 1, 2),
    node("head", 2, 4),
    node("discourse", 4, 5),
)
NEXT = clause((6, 8), "full", node("head", 6, 8))
FRAGMENTS = clause((0, 6), "partial", node("fragment", 0, 2), node("fragment", 2, 4))


def test_a_full_parse_parts_after_a_particle_and_before_a_last_hesitation():
    assert list(split_points(FULL, WORDS)) == [1, 5]


def test_a_full_parse_parts_before_a_last_particle_that_is_an_afterthought():
    assert list(split_points(FULL, WORDS, {"oder"})) == [1, 4, 5]
    assert list(split_points(FULL, WORDS, {"okay"})) == [1, 5]


def test_fragments_part_anywhere_but_inside_one():
    assert list(split_points(FRAGMENTS, WORDS)) == [2, 4, 5]


def test_the_part_with_the_head_keeps_the_readings_and_a_hesitation_opens_the_next_clause():
    found = split_clauses([FULL, NEXT], {1, 5, 8}, WORDS)
    assert [(c.span, c.parse.status, c.parse.readings, c.parse.tree.span) for c in found] == [
        ((0, 1), "full", 1, (0, 1)),
        ((1, 5), "full", 4, (1, 5)),
        ((5, 8), "full", 4, (6, 8)),
    ]


def test_a_part_without_a_fragment_has_no_parse():
    found = split_clauses([FRAGMENTS, NEXT], {2, 4, 6, 8}, WORDS)
    assert [(c.span, c.parse.status) for c in found[:3]] == [
        ((0, 2), "partial"),
        ((2, 4), "partial"),
        ((4, 6), "none"),
    ]


def test_clauses_stay_as_they_are_where_units_end_with_them():
    assert split_clauses([FULL, NEXT], {6, 8}, WORDS) == [FULL, NEXT]


@pytest.mark.parametrize(
    "notation", ["guten Tag. <ähm> wann hätten Sie Zeit?", "ja, das passt mir gut.", "das passt, denke ich."]
)
def test_every_split_point_keeps_the_deep_translation(notation):
    def translated(turn):
        for name in ("semantics", "transfer"):
            turn = run_stage(name, turn, Attachments())
        return turn.translation, {segment.translation.engine for segment in turn.segments}

    turn = run_stage("syntax", scored_turn(notation), Attachments())
    whole = run_stage("dialogue", turn, Attachments())
    points = {point for part in turn.clauses for point in split_points(part, turn.words, {"denke"})}
    clauses = split_clauses(turn.clauses, {*points, len(turn.words)}, turn.words)
    cut = load_turn(whole.model_copy(update={"clauses": clauses}).model_dump_json())
    assert [part.span for part in clauses] != [part.span for part in turn.clauses]
    assert translated(cut) == (translated(whole)[0], {"deep"})
