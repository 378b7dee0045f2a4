import pytest

from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall_transfer.checks.guard import find_mismatch


@pytest.mark.parametrize(
    ("german", "english", "fault"),
    [
        ("am Mittwoch", "At midnight.", "dates"),
        ("am Montag", "On Monday or Tuesday.", "dates"),
        ("im Juni", "In July.", "dates"),
        ("übermorgen", "Tomorrow.", "dates"),
        ("am dritten Mai und am vierten Juni", "On the 4th of May and the 3rd of June.", "dates"),
        ("um halb drei", "At half three.", "numbers"),
        ("um halb drei", "At 3:30.", "numbers"),
        ("um vierzehn Uhr", "At 4 p.m.", "numbers"),
        ("um acht Uhr fünf", "Five at 8 o'clock.", "numbers"),
        ("vierundfünfzig Mark", "45 marks.", "numbers"),
        ("im Mai neunzehnachtundneunzig", "In May 117.", "numbers"),
        ("im Mai neunzehn achtundneunzig", "In May, 19 or 98.", "numbers"),
        ("seit zwanzigzehn", "Since 30.", "numbers"),
        ("neunzehnneunundneunzig Mark", "1999 marks.", "numbers"),
        ("zweidrei Tage", "Five days.", "numbers"),
        ("zweidrei Tage", "Days.", "numbers"),
        ("zweihundert dreihundert Mark", "500 marks.", "numbers"),
        ("der hunderterste Tag", "The 100th day.", "numbers"),
        ("fünf Mark", "Twenty-five marks.", "numbers"),
        ("ein paar Mark", "Forty marks.", "numbers"),
        ("das geht nicht", "That is possible.", "negation"),
        ("ich habe keine Zeit", "I have time.", "negation"),
        ("nein das geht", "No, that isn't possible.", "negation"),
        ("er kommt", "Is he coming?", "mood"),
    ],
)
def test_the_guard_names_what_a_translation_gets_wrong(german, english, fault):
    assert find_mismatch(german.split(), english, question=False) == fault


@pytest.mark.parametrize(
    ("german", "english"),
    [
        ("um halb eins", "At 12:30."),
        ("um 14:30 Uhr", "At 2:30 p.m."),
        ("am 3. Mai", "On May 3."),
        ("zweihundert fünfundvierzig Mark", "245 marks."),
        ("eineinhalb Tage", "One and a half days."),
        ("im Mai neunzehnachtundneunzig", "In May 1998."),
        ("im Mai neunzehn achtundneunzig", "In May nineteen ninety-eight."),
        ("am dritten Mai neunzehn dreißig", "On the 3rd of May at 7:30 p.m."),
        ("zwanzig tausend Mark", "20,000 marks."),
        ("hundertfünf Mark", "One hundred and five marks."),
        ("zwischen hundert und zweihundert", "Between one hundred and two hundred."),
        ("der einundzwanzigste", "The twenty-first."),
        ("zweidrei Tage", "[…] days."),
        ("guten Morgen", "Good morning."),
        ("morgen früh", "Tomorrow morning."),
        ("Freitagabend", "Friday evening."),
        ("das darf ich", "I may do that."),
        ("nein das geht nicht nicht", "No, that isn't possible."),
    ],
)
def test_the_guard_passes_the_same_facts_in_other_words(german, english):
    assert find_mismatch(german.split(), english, question=False) is None


def test_a_drs_that_has_lost_its_negation_is_not_translated(interpreted):
    turn = interpreted("am Montag habe ich nicht frei.")
    semantics = turn.segments[0].semantics
    semantics.conditions = [c for c in semantics.conditions if c.kind != "negation"]
    translation = run_stage("transfer", turn, Attachments()).segments[0].translation
    assert (translation.text, translation.engine) == ("[…]", "none")


def test_a_drs_with_the_wrong_day_is_not_translated(interpreted):
    turn = interpreted("ich komme am Montag.")
    turn.segments[0].semantics = interpreted("ich komme am Freitag.").segments[0].semantics
    assert run_stage("transfer", turn, Attachments()).segments[0].translation.engine == "none"


def test_a_year_said_as_a_pair_is_translated_as_that_year(translated):
    assert (
        translated("wir treffen uns im Mai neunzehnachtundneunzig.").translation
        == "We will meet in May 1998."
    )
    assert translated("wir treffen uns im Mai. neunzehn achtundneunzig.", split=True).translation.endswith(
        "1998."
    )
