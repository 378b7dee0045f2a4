import json
import random

import pytest

from builders import OUTSIDE, needs_outside_data, turn_of
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall.turn import Condition, Edge, Turn


def result(turn):
    return turn.translation, turn.segments[0].translation.engine


@pytest.mark.parametrize(
    ("german", "act", "english"),
    [
        ("wir könnten am Montag in Bonn jodeln.", "suggest", "I suggest: on Monday, in Bonn […]"),
        ("am Montag jodeln wir leider.", "exclude", "I am unavailable: on Monday […]"),
        ("am Montag jodeln wir nicht.", "exclude", "That does not suit me: on Monday […]"),
        ("jodeln wir am Montag?", "suggest", "How about: on Monday […]?"),
        ("wir jodeln am Montag.", "inform", "[…] on Monday […]"),
    ],
)
def test_without_a_full_translation_act_polarity_and_times_fill_a_template(translated, german, act, english):
    assert result(translated(german, act)) == (english, "shallow")


def test_a_doubtful_act_or_one_that_the_words_contradict_commits_to_nothing(translated):
    assert (
        translated("wir könnten am Montag jodeln.", "suggest", act_probability=0.3).translation
        == "[…] on Monday […]"
    )
    assert translated("am Montag könnten wir leider jodeln.", "suggest").translation == "[…] on Monday […]"


def test_a_template_names_the_most_strongly_accented_topics(translated):
    turn = translated("der *Kollege jodelt mit der *Sekretärin über das Programm für die *Messe.")
    assert all(word in turn.translation for word in ("colleague", "secretary", "trade fair"))


def test_an_unknown_noun_leaves_a_gap_in_its_clause(translated):
    assert result(translated("ich habe am Montag eine Wurzelbehandlung.")) == (
        "I have a […] on Monday.",
        "shallow",
    )


def test_a_sound_clause_survives_beside_one_that_fails(translated):
    assert result(translated("ich habe Zeit. wir jodeln.")) == ("I have time. […]", "shallow")


def test_a_denial_that_cannot_be_placed_is_a_gap_in_the_turn(translated):
    turn = translated("ich habe Zeit. am Montag jodeln wir nicht.", split=True)
    assert [segment.translation.engine for segment in turn.segments] == ["deep", "none"]
    assert turn.translation == "I have time. […]"


def test_a_denial_is_not_spread_over_a_day_that_it_leaves_out(translated):
    assert "isn't possible on Tuesday" not in translated("Montag geht nicht aber Dienstag.").translation


def test_a_failed_inner_clause_leaves_the_outer_one_standing(translated):
    assert result(translated("ich glaube dass wir jodeln.")) == ("I think […].", "shallow")


def test_an_unparsed_adverb_is_translated_from_the_lexicon(translated):
    assert translated("statt dessen können wir fliegen.").translation == "Instead, we can fly."


def test_a_hesitation_alone_leaves_no_gap(translated):
    assert result(translated("<ähm>.")) == ("", "none")


def test_an_english_turn_passes_without_a_translation(translated):
    turn = translated("that is fine.", language="en")
    assert (turn.translation, turn.segments[0].translation) == (None, None)


def test_a_turn_without_words_passes_and_one_without_semantics_is_refused(interpreted):
    silence = turn_of([Edge(id=0, source=0, target=1, word="<sil>", kind="nonword")])
    assert run_stage("transfer", silence, Attachments()).translation == ""
    turn = interpreted("ja.")
    turn.segments[0].semantics = None
    assert run_stage("transfer", turn, Attachments()).error.code == "bad_turn"


@pytest.mark.parametrize("arguments", [["e1", "e1"], ["x1", "u1"], ["e1", "x99"]])
def test_a_drs_that_is_no_tree_gives_a_gap(interpreted, arguments):
    turn = interpreted("ich komme.")
    odd = Condition(box="l1", kind="role", predicate="object", arguments=arguments, span=(0, 1))
    turn.segments[0].semantics.conditions.append(odd)
    assert result(run_stage("transfer", turn, Attachments())) == ("[…]", "none")


def test_word_salad_never_fails_a_turn(translated):
    words = (
        "ich wir Sie das nicht noch schon am bis und oder halb drei Uhr ersten 99. 25:61 0 Mai Termin <unk> K"
    )
    words += " habe ist können wenn dass zu gut lieber Herr mit der einen wie Xyz"
    chance = random.Random(0)
    for _ in range(150):
        turn = translated(
            " ".join(chance.choices(words.split(), k=chance.randint(1, 7))) + chance.choice(".?")
        )
        assert turn.translation is not None


@needs_outside_data
def test_most_words_of_real_dialogue_get_a_deep_translation(translated):
    lines = (OUTSIDE / "corpora" / "de-verbmobil" / "train.jsonl").read_text(encoding="utf-8").splitlines()
    deep = total = 0
    for record in map(json.loads, random.Random(0).sample(lines, 40)):
        words = run_stage("ingest", Turn(text=" ".join(record["words"])), Attachments()).words
        marked = [word.normal + "." * end for word, end in zip(words, record["boundary"], strict=True)]
        for segment in translated(" ".join(marked), split=True).segments:
            total += len(range(*segment.span))
            deep += len(range(*segment.span)) * (segment.translation.engine == "deep")
    assert deep / total >= 0.55
