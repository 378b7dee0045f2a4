"""The spellings of a request's `vocabulary`."""

import pytest

from tonfall import TonfallError, analyse


def text(words, vocabulary, **options):
    return analyse(text=words, vocabulary=vocabulary, language="en", stop_after="syntax", **options).text


@pytest.mark.parametrize(
    ("words", "vocabulary", "expected"),
    [
        ("we moved to postgresql last year", ["PostgreSQL"], "to PostgreSQL last"),
        ("kubectl is the tool we use", ["kubectl"], "kubectl is"),
        ("we ask anna van der berg about it", "Anna van der Berg\nQ", "ask Anna van der Berg about"),
        ("this is openshifts rival and openshift's end", '["OpenShift"]', "OpenShift's end"),
        ("we met mcdougal at mcdougal's", ["McDougal's"], "McDougal at McDougal's"),
        ("we use wifi here", "Wi-Fi, eSIM", "use Wi-Fi here"),
        ("we think it will work", ["IT", "Will"], "think it will work"),
    ],
)
def test_terms_are_written_as_given(words, vocabulary, expected):
    assert expected in text(words, vocabulary)


def test_written_text_keeps_its_own_spelling():
    assert text("Yes, we use postgresql.", ["PostgreSQL"]) == "Yes, we use postgresql."


@pytest.mark.parametrize("vocabulary", [[""], ["x" * 101], "[1,", [["a"]], b"\xff\xfe"])
def test_what_is_no_list_of_terms_is_refused(vocabulary):
    with pytest.raises(TonfallError, match=r"^vocabulary"):
        text("yes", vocabulary)
