import pytest

from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments

NOCH = "dann müssen wir noch einen Termin ausmachen."


def particle(semantics):
    """The reading of the one particle, and the predicate of its focus."""
    (found,) = (c for c in semantics.conditions if c.kind == "particle")
    names = {c.arguments[0]: c.predicate for c in semantics.conditions if c.kind == "predicate"}
    return found.reading, names[found.arguments[-1]]


def accent_decisions(semantics):
    return [decision for decision in semantics.decisions if decision.kind == "accent"]


@pytest.mark.parametrize(
    ("noch", "termin", "expected"),
    [
        (0.9, 0.15, ("additive", "Termin")),
        (0.55, 0.8, ("additive", "Termin")),
        (0.3, 0.9, ("continuative", "ausmachen")),
        (0.15, 0.15, ("continuative", "ausmachen")),
        (None, None, ("continuative", "ausmachen")),
    ],
)
def test_an_accent_counts_by_how_unusual_it_is_for_its_word(meaning, noch, termin, expected):
    assert particle(meaning(NOCH, noch=noch, Termin=termin)) == expected


def test_the_decision_names_the_score_and_its_rival(meaning):
    (decision,) = accent_decisions(meaning(NOCH, noch=0.9, Termin=0.4))
    assert (decision.word, decision.score, decision.rival, decision.runner_up) == (3, 0.9, 5, None)


def test_a_close_decision_keeps_its_runner_up(meaning):
    (decision,) = accent_decisions(meaning(NOCH, noch=0.45, Termin=0.8))
    assert (decision.reading, decision.runner_up) == ("additive", "continuative")


def test_each_reading_has_its_own_presupposition(meaning):
    kinds = [[p.kind for p in meaning(NOCH, noch=score).presuppositions] for score in (0.9, 0.1)]
    assert kinds == [["another"], ["earlier"]]


def test_without_an_indefinite_phrase_accent_has_nothing_to_decide(meaning):
    semantics = meaning("wir müssen *noch das Hotel buchen.")
    assert (particle(semantics)[0], accent_decisions(semantics)) == ("continuative", [])


def test_scores_from_words_alone_do_not_make_a_marked_reading(segmented):
    turn = segmented("ich habe schon ein Zimmer.", schon=0.7, Zimmer=0.8)
    readings = []
    for evidence in (["words"], ["words", "times", "sound"]):
        result = run_stage("semantics", turn.model_copy(update={"evidence": evidence}), Attachments())
        readings.append(particle(result.segments[0].semantics)[0])
    assert readings == ["already", "affirmative"]


@pytest.mark.parametrize(("montag", "bonn", "focus"), [(0.92, 0.7, "Montag"), (0.7, 0.92, "Bonn")])
def test_the_focus_of_nur_is_the_more_prominent_phrase(meaning, montag, bonn, focus):
    semantics = meaning("ich kann nur am Montag nach Bonn fahren.", Montag=montag, Bonn=bonn)
    assert particle(semantics) == ("exclusive", focus)


def test_accented_auch_looks_back_and_plain_auch_ahead(meaning):
    assert particle(meaning("ich komme *auch nach Bonn.")) == ("likewise", "ich")
    assert particle(meaning("ich komme auch nach *Bonn.")) == ("additive", "Bonn")
