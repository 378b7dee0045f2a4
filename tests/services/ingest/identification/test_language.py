"""Finding the language: from model-written sentences, against a claim, and within a dialogue."""

import json

import pytest

from tonfall import analyse, analyse_dialogue
from tonfall_ingest.identification.choice import heard_language

GERMAN, ENGLISH = "wir sehen uns dann morgen am Bahnhof", "we will see you at the station tomorrow"
MIXED = "ich weiß es wirklich nicht but we could ask them"


def found(turn):
    return turn.language, any(warning.code == "language_doubtful" for warning in turn.warnings)


def read(text=None, **options):
    return analyse(text=text, **{"stop_after": "ingest", **options})


@pytest.mark.parametrize(
    ("text", "language"),
    [
        (GERMAN, "de"),
        (ENGLISH, "en"),
        ("WE SHIP THE PARTS ON FRIDAY", "en"),
        ("thank you", "en"),
        ("ja", "de"),
        ("Das Meeting zum Customer Journey Workshop ist gecancelt.", "de"),
        ("Schmidt and Müller flew from Düsseldorf to München.", "en"),
        ("Pierre und Giovanni kommen aus Marseille.", "de"),
        ('das pa"st mir f"ur n"achste Woche', "de"),
        (" ".join([ENGLISH] * 500), "en"),
    ],
    ids=lambda value: value[:20],
)
def test_the_words_show_their_language(text, language):
    turn = read(text)
    assert (found(turn), turn.options.language) == ((language, False), None)


@pytest.mark.parametrize("text", ["okay", "12 30", MIXED])
def test_a_short_or_mixed_turn_stays_german_with_a_warning(text):
    assert found(read(text)) == ("de", True)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("nous nous voyons demain à la gare", "French"),
        ("ik weet niet of hij morgen komt", "Dutch"),
        ("nos vemos mañana en la estación", "Spanish"),
        ("ci vediamo domani alla stazione", "Italian"),
        ("vi ses i morgon på stationen", "Swedish"),
        ("do zobaczenia jutro na dworcu", "Polish"),
        ("увидимся завтра на вокзале", "script other than Latin"),
        ("明日駅で会いましょう", "script other than Latin"),
    ],
)
def test_a_third_language_is_named_in_a_warning(text, name):
    [warning] = read(text).warnings
    assert (warning.code, name in warning.message) == ("language_doubtful", True)


@pytest.mark.parametrize(
    ("text", "named", "doubtful"),
    [(ENGLISH, "de", True), (GERMAN, "en", True), ("yes", "de", False), (MIXED, "en", False)],
)
def test_a_named_language_stands_and_is_doubted_if_the_words_are_clear(text, named, doubtful):
    assert found(read(text, language=named)) == (named, doubtful)


@pytest.mark.parametrize(
    ("text", "claim", "expected"),
    [
        (GERMAN, "en", ("de", False)),
        (ENGLISH, "cy", ("en", False)),
        ("okay", "en", ("en", False)),
        ("nous nous voyons demain à la gare", "fr", ("fr", False)),
        ("nous nous voyons demain à la gare", "en", ("en", True)),
    ],
)
def test_the_claim_of_a_file_is_checked_against_its_words(text, claim, expected):
    assert found(read(lattice=json.dumps({"language": claim, "text": text}).encode())) == expected


def test_abbreviations_are_those_of_the_language_that_was_found():
    turn = read("We met Mrs. Lind and Mr. Berg at noon.")
    assert [(word.normal, word.mark) for word in turn.words[2:6:3]] == [("Mrs.", None), ("Mr.", None)]


@pytest.mark.parametrize("stop_after", ["ingest", "dialogue"])
def test_a_short_or_mixed_turn_follows_its_dialogue(stop_after):
    texts = [ENGLISH, "okay", MIXED, "ja", GERMAN, "thank you"]
    turns = [read(text, dialogue=f"languages up to {stop_after}", stop_after=stop_after) for text in texts]
    assert [found(turn) for turn in turns] == [("en", False)] * 4 + [("de", False)] * 2
    assert [turn.memory is None for turn in turns] == [stop_after == "ingest"] * 6


def test_in_a_file_a_short_turn_follows_its_speaker_or_else_the_whole():
    lines = ["A: okay", f"B: {GERMAN}", f"A: {ENGLISH}", "B: okay", "A: mhm"]
    turns = analyse_dialogue(lattice="\n".join(lines).encode(), stop_after="ingest").turns
    assert [found(turn) for turn in turns] == [(code, False) for code in ("en", "de", "en", "de", "en")]
    turns = analyse_dialogue(lattice=f"B: okay\nA: {ENGLISH}".encode(), stop_after="ingest").turns
    assert [found(turn) for turn in turns] == [("en", False)] * 2


@pytest.mark.parametrize(
    ("probabilities", "dialogue", "expected"),
    [
        ({"en": 0.8, "de": 0.1}, None, ("en", False)),
        ({"en": 0.4, "de": 0.3}, None, ("de", True)),
        ({"fr": 0.95, "de": 0.01}, None, ("de", True)),
        ({"de": 0.8, "en": 0.1}, "en", ("en", False)),
        ({"de": 0.99, "en": 0.0}, "en", ("de", False)),
    ],
)
def test_the_language_of_the_sound_is_weighed_against_the_dialogue(probabilities, dialogue, expected):
    choice = heard_language(probabilities, "de", dialogue)
    assert (choice.language, choice.doubt is not None) == expected
