"""The shipped grammars give the trees that docs/grammar.md describes, and refuse what is not grammatical."""

import re
from importlib import import_module

import nltk
import pytest

from builders import ROOT, scored_turn
from tonfall._lang.languages import LANGUAGES
from tonfall.stage import Attachments
from tonfall.turn import TonfallError
from tonfall_syntax import stage
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.grammar.lexicon import Lexicon
from tonfall_syntax.lang import language_file


def parses(notation, language="de"):
    return [clause.parse for clause in stage.process(scored_turn(notation, language), Attachments()).clauses]


def child(tree, function):
    return next(each for each in tree.children if each.function == function)


def clause(notation, language="de"):
    (parse,) = parses(notation, language)
    assert parse.status == "full"
    return child(parse.tree, "head")


def lemmas(tree):
    return " ".join(map(lemmas, tree.children)) if tree.children else tree.lemma


def roles(tree):
    return ", ".join(f"{each.function} {lemmas(each)}" for each in tree.children)


GERMAN = {
    "zur Not geht's auch am Samstag.": (
        "modifier zu Not, head gehen, subject es, modifier auch, modifier an Samstag"
    ),
    "dann müssen wir noch einen Termin ausmachen.": (
        "modifier dann, auxiliary müssen, subject wir, modifier noch, object ein Termin, head ausmachen"
    ),
    "er kommt morgen.": "subject er, head kommen, modifier morgen",
    "finde ich schon.": "head finden, subject ich, modifier schon",
    "der Montag paßt mir nicht so gut.": (
        "subject der Montag, head passen, dative ich, negation nicht, modifier so gut"
    ),
    "DEN ZUG NIMMT DER CHEF.": "object der Zug, head nehmen, subject der Chef",
    "das ist der vierzehnte Mai.": "subject das, head sein, predicate der vierzehnt Mai",
    "ich schlage den Dienstag vor.": "subject ich, head vorschlagen, object der Dienstag, prefix vor",
    "ja Herr Klein wollen wir fahren?": "auxiliary wollen, subject wir, head fahren",
    "dann lassen Sie uns doch den Vormittag nehmen.": (
        "modifier dann, auxiliary lassen, subject Sie, causee wir, modifier doch, "
        "object der Vormittag, head nehmen"
    ),
    "ich glaube, dass er gebucht hat.": "subject ich, head glauben, complement dass er buchen haben",
    "das Hotel, das ich kenne, ist teuer.": "subject der Hotel der ich kennen, head sein, predicate teuer",
    "der Gärtner gießt die Tulpenzwiebeln.": "subject der Gärtner, head gießen, object der Tulpenzwiebel",
    "wir fahren nächste Woche.": "subject wir, head fahren, modifier nächst Woche",
    "wir nehmen nächste Woche.": "subject wir, head nehmen, object nächst Woche",
    "ich bin nächste Woche weg.": "subject ich, head sein, modifier nächst Woche, modifier weg",
    "ich kümmere mich ums Hotel.": "subject ich, head kümmern, object ich, modifier um Hotel",
    "vormittags oder am Nachmittag?": "head vormittags oder an Nachmittag",
    "wie sieht's Montag aus?": "modifier wie, head aussehen, subject es, modifier Montag, prefix aus",
    "haben Sie andere Hotels?": "head haben, subject Sie, object ander Hotel",
    "ich gebe einem Kollegen das Ticket.": "subject ich, head geben, dative ein Kollege, object der Ticket",
    "ob wir hätten fliegen können.": (
        "complementizer ob, subject wir, auxiliary haben, head fliegen, auxiliary können"
    ),
    "An- und Abreise sind teuer.": "subject An- und Abreise, head sein, predicate teuer",
    "schade, dass es regnet.": "head schade, complement dass es regnen",
    "das ist schade.": "subject das, head sein, predicate schade",
    "wir kommen am Diens- Mittwoch.": "subject wir, head kommen, modifier an Mittwoch",
    "wir fahren mit einem mit dem Taxi.": "subject wir, head fahren, modifier mit der Taxi",
    "ich hätte kommen sollen.": "subject ich, auxiliary haben, head kommen, auxiliary sollen",
    "kommen kann ich nicht.": "head kommen, auxiliary können, subject ich, negation nicht",
    "ruf mich an.": "head anrufen, object ich, prefix an",
    "hat einen Garten.": "head haben, object ein Garten",
    "wir fliegen und kommen zurück.": "conjunct wir fliegen, conjunction und, conjunct zurückkommen zurück",
    "ob das geht, weiß ich nicht.": "complement ob das gehen, head wissen, subject ich, negation nicht",
    "weder Montag noch Freitag passt.": "subject weder Montag noch Freitag, head passen",
    "das kostet neun Mark fünfzig.": "subject das, head kosten, object neun Mark fünfzig",
    "um zehn nach acht geht es.": "modifier um zehn nach acht, head gehen, subject es",
    "mein Name ist Ott O Doppel-T.": "subject mein Name, head sein, predicate Ott O Doppel-T",
    "am Montag nicht.": "head an Montag, negation nicht",
    "ist Ihnen das recht?": "head sein, dative Sie, subject das, predicate recht",
    "das brauchen Sie nicht zu buchen.": (
        "object das, auxiliary brauchen, subject Sie, negation nicht, marker zu, head buchen"
    ),
    "wir brauchen einen Wagen.": "subject wir, head brauchen, object ein Wagen",
    "Sie könnten ab Bremen reisen.": "subject Sie, auxiliary können, modifier ab Bremen, head reisen",
    "ich schlage vor zu fliegen.": "subject ich, head vorschlagen, prefix vor, complement zu fliegen",
    "ich habe noch Fragen.": "subject ich, head haben, modifier noch, object Frage",
    "essen gehen?": "head essen, auxiliary gehen",
    "dann ergibt sich eine Lücke.": "modifier dann, head ergeben, object sich, subject ein Lücke",
    "ich habe den Plan vorliegen.": "subject ich, head haben, object der Plan, complement vorliegen",
    "wir sollten jetzt uns einigen.": (
        "subject wir, auxiliary sollen, modifier jetzt, object wir, head einigen"
    ),
    "wir fahren nach <unk>.": "subject wir, head fahren, modifier nach <unk>",
    "der <unk> ist gut.": "subject der <unk>, head sein, predicate gut",
    "wir <unk> den Zug.": "subject wir, head <unk>, object der Zug",
    "wir nehmen <unk> den Zug.": "subject wir, head nehmen, object der Zug",
}
ENGLISH = {
    "I don't have a meeting.": "subject I, auxiliary do, negation not, head have, object a meeting",
    "what do you suggest?": "object what, auxiliary do, subject you, head suggest",
    "is Monday good?": "head be, subject Monday, predicate good",
    "let's meet at two.": "auxiliary let, causee we, head meet, modifier at two",
    "I want you to come.": "subject I, head want, object you, complement to come",
    "I'm glad you called.": "subject I, head be, predicate glad, complement you call",
    "we leave at half past two.": "subject we, head leave, modifier at half past two",
    "my colleague's office is free.": "subject my colleague 's office, head be, predicate free",
    "we meet on Tues- Wednesday.": "subject we, head meet, modifier on Wednesday",
    "we meet at the at my office.": "subject we, head meet, modifier at my office",
    "not on Monday.": "negation not, head on Monday",
    "we want to meet here.": "subject we, head want, complement to meet here",
    "we will <unk> it.": "subject we, auxiliary will, head <unk>, object it",
}


@pytest.mark.parametrize(("notation", "expected"), GERMAN.items())
def test_german_constituents_get_their_functions(notation, expected):
    assert roles(clause(notation)) == expected


@pytest.mark.parametrize(("notation", "expected"), ENGLISH.items())
def test_english_constituents_get_their_functions(notation, expected):
    assert roles(clause(notation, "en")) == expected


@pytest.mark.parametrize(
    ("notation", "language"),
    [
        ("das war [im Jahr 1999].", "de"),
        ("das war [im Jahr neunzehnhundert neunundneunzig].", "de"),
        ("wir fahren [im Mai 2027].", "de"),
        ("wir fahren [in der ersten Hälfte Mai].", "de"),
        ("wir fahren [vom dritten Mai bis fünften Juni].", "de"),
        ("wir fahren [von Montag dem dritten bis Freitag dem siebten].", "de"),
        ("wir fahren [drei Stunden zehn Minuten].", "de"),
        ("wir fahren [um sieben vierzig].", "de"),
        ("wir fahren [auf Gleis drei].", "de"),
        ("wir nehmen [Montag Dienstag Mittwoch].", "de"),
        ("wir nehmen [dritter vierter Mai].", "de"),
        ("wir nehmen [das Zimmer] drei Tage.", "de"),
        ("kostet [zwischen neunzig und hundert zehn Mark].", "de"),
        ("das kostet [1999 Mark].", "de"),
        ("we met [in May 1999].", "en"),
        ("we met [in the year two thousand and five].", "en"),
        ("we meet [on the third of May].", "en"),
        ("we meet [from ten thirty to twelve].", "en"),
        ("we meet [in room twelve].", "en"),
        ("it costs [two hundred and fifty dollars].", "en"),
    ],
)
def test_a_date_or_number_is_one_constituent(notation, language):
    words = notation.split()
    first, last = (next(n for n, word in enumerate(words) if bracket in word) for bracket in "[]")
    tree = clause(re.sub(r"[][]", "", notation), language)
    assert (first, last + 1) in [each.span for each in tree.children]


@pytest.mark.parametrize(
    ("notation", "expected"),
    [
        ("er kommt.", {"type": "v2", "tense": "pres", "mood": "ind"}),
        ("ginge es am Mittwoch?", {"type": "v1", "tense": "pres", "mood": "subj"}),
        ("wann sagten Sie das?", {"type": "v2", "tense": "past", "wh": "+"}),
        ("wenn Sie Zeit hätten.", {"type": "vfinal", "mood": "subj"}),
        ("nimm den Zug.", {"type": "imperative", "mood": "imp"}),
    ],
)
def test_a_clause_has_its_type_tense_and_mood(notation, expected):
    assert expected.items() <= clause(notation).features.items()


# The dialogue that the INTARC 2.0 report prints.
INTARC = """
guten Tag Herr Klein
können wir uns am Montag treffen
ja der Montag passt mir nicht so gut
ja dann treffen wir uns doch am Dienstag
am Dienstag habe ich leider eine Vorlesung
besser wäre es bei mir am Mittwoch mittags
also am Mittwoch um zehn bis vierzehn Uhr habe ich Zeit
dann lieber gleich nach meinem Doktorandentreffen
wollen wir uns nicht lieber in meinem Büro treffen
na ja das würde gehen
ja Herr Klein wollen wir noch einen Termin ausmachen
vielleicht ginge es am Mittwoch in meinem Büro
das ist der vierzehnte Mai
am Mittwoch den vierzehnten passt es mir nicht so gut
am Dienstag in dieser Woche hätte ich noch einen Termin
also dann am Dienstag den dreizehnten Mai
vormittags oder am Nachmittag
ja machen Sie doch einen Vorschlag
ja dann lassen Sie uns doch den Vormittag nehmen
ja gut tschüss
"""


@pytest.mark.parametrize("words", INTARC.strip().splitlines())
def test_each_turn_of_the_intarc_dialogue_is_one_full_clause(words):
    assert [parse.status for parse in parses(f"{words}.")] == ["full"]


def test_a_clitic_shares_the_span_of_its_host():
    tree = clause("<äh> das gibt's.")
    assert [each.span for each in tree.children] == [(1, 2), (2, 3), (2, 3)]


@pytest.mark.parametrize(
    ("notation", "language"),
    [
        ("wir nimmt den Zug.", "de"),
        ("wir fahren mit einen Zug.", "de"),
        ("wir buchen das Reservierung.", "de"),
        ("morgen wir den Zug nehmen wollen.", "de"),
        ("he have a meeting.", "en"),
        ("we can meets.", "en"),
    ],
)
def test_wrong_agreement_case_or_order_is_not_one_full_clause(notation, language):
    assert [parse.status for parse in parses(notation, language)] != ["full"]


@pytest.mark.parametrize("language", LANGUAGES)
def test_nltk_reads_the_shipped_grammar(language):
    assert nltk.grammar.FeatureGrammar.fromstring(
        language_file(language, f"{language}.fcfg").read_text("utf-8")
    ).productions()


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_manual_names_every_function(language):
    used = {
        function for rule in load_language(language).grammar.rules for function in rule.functions if function
    }
    assert used <= set(re.findall(r"`(\w+)`", (ROOT / "docs/grammar.md").read_text("utf-8")))


@pytest.fixture
def own_grammar(tmp_path, monkeypatch):
    monkeypatch.setenv("TONFALL_MODELS", str(tmp_path))
    monkeypatch.setattr(import_module("tonfall_syntax.stage"), "load_language", load_language.__wrapped__)
    return tmp_path / "de.fcfg"


def test_the_stage_takes_a_users_own_grammar(own_grammar):
    own_grammar.write_text("Order -> Please 'licht' Prefix[fn=state] PSCB[+end]\nPlease -> 'bitte' |\n")
    first, second = parses("Licht an. bitte Licht aus.")
    assert [(parse.status, parse.tree.category) for parse in (first, second)] == [("full", "Order")] * 2
    assert [child(parse.tree, "state").lemma for parse in (first, second)] == ["an", "aus"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> N", "must end in PSCB"),
        ("_S -> N PSCB[+end]", "no helper"),
        ("S[cost=high] -> N PSCB[+end]", "no whole number"),
        ("S -> N[ PSCB", "line 1, column"),
    ],
)
def test_a_users_grammar_that_the_stage_cannot_use_is_refused(own_grammar, text, message):
    own_grammar.write_text(text)
    with pytest.raises(TonfallError, match=message):
        parses("Licht.")


@pytest.mark.parametrize(
    "line", ["wort Adv : so", "word Adv[sort] : so", "stem weak V : sag", "pattern ( Num :"]
)
def test_a_mistake_in_a_lexicon_is_placed(tmp_path, line):
    path = tmp_path / "de.lexicon"
    path.write_text(f"# adverbs\nword Adv : da\n    hier\n{line}\n")
    with pytest.raises(TonfallError, match="line 4"):
        Lexicon(path, "de")
