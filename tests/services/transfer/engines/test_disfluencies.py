import pytest


@pytest.mark.parametrize(
    ("german", "english"),
    [
        ("wir haben, ich komme am Freitag.", "I will come on Friday."),
        ("das wäre, der Zug ist billiger.", "The train is cheaper."),
        ("da müssen wir, das müssen wir klären.", "We have to settle that."),
        ("wir buchen ein Doppelzi Doppelzimmer.", "We will book a double room."),
    ],
)
def test_a_false_start_or_a_broken_word_leaves_no_gap(translated, german, english):
    assert translated(german).translation == english


@pytest.mark.parametrize(
    ("german", "kept"),
    [
        ("das ist nicht, der Zug ist billiger.", "not […]"),
        ("am Montag habe ich, ich komme am Freitag.", "[…] on Monday"),
        ("der Zug ist billiger, da müssen wir.", "[…]"),
        ("wir haben <unk>, ich komme am Freitag.", "[…]"),
    ],
)
def test_a_broken_sentence_that_may_have_said_something_keeps_its_gap(translated, german, kept):
    assert kept in translated(german).translation


def test_an_unknown_word_is_not_broken_off_because_another_looks_like_it(translated):
    assert "Ute" in translated("ich treffe Ute heute.").translation
    assert "[…]" in translated("ich muss die Schranke schließen.").translation
