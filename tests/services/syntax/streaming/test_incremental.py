"""The parser word by word: valid prefixes, whole clauses, and what may come next."""

import itertools
import random
from functools import cache

import pytest

from builders import scored_edge, scored_turn
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.lattice.ngram import load_ngram
from tonfall_syntax.settings import Settings
from tonfall_syntax.stage import parse_turn
from tonfall_syntax.streaming import next_words
from tonfall_syntax.streaming.incremental import IncrementalParser

NARROW = Settings(beams=(3.0,))
"""Takes no boundary that the notation does not mark."""

TURNS = [
    ("de", "ja, zur Not geht's auch am Samstag"),
    ("de", "<äh> wir treffen uns am <äh> Montag. passt Ihnen das"),
    ("de", "das passt mir nicht wann fahren wir"),
    ("de", "ich spreche mit den mit der Firma"),
    ("de", "wir fahren nach <unk> und bleiben zwei Tage"),
    ("de", "ich glaube, dass wir den Zug nehmen sollten"),
    ("en", "I don't think that's a good idea. how about Friday"),
    ("en", "we could meet at the at my office"),
]


def slots_of(notation):
    """`kannst|kann` are rivals, at posteriors of 0.5 and 0.45."""
    return [
        [scored_edge(0, 0, 1, word, 0.45 if rank else 0.5) for rank, word in enumerate(token.split("|"))]
        for token in notation.split()
    ]


def parse(notation, language="de", settings=None):
    return IncrementalParser(language, settings=settings).parse(slots_of(notation))


@pytest.mark.parametrize(("language", "notation"), TURNS)
def test_every_beginning_of_a_good_turn_is_valid_or_is_being_repaired(language, notation):
    parser, slots = IncrementalParser(language), slots_of(notation)
    lengths = [parser.parse(slots[:count]).length for count in range(len(slots) + 1)]
    assert lengths[-1] == len(slots)
    assert all(count - 1 <= length <= count for count, length in enumerate(lengths))


@pytest.mark.parametrize(("language", "notation"), TURNS)
def test_complete_is_what_the_batch_parser_finds_in_the_same_beam(language, notation):
    tokens = notation.split()
    for count in range(1, len(tokens) + 1):
        said = " ".join(tokens[:count])
        clauses = parse_turn(scored_turn(said, language), NARROW).clauses
        full = all(clause.parse.status == "full" for clause in clauses)
        assert parse(said, language, NARROW).complete == full, said


@pytest.mark.parametrize(
    ("language", "notation"),
    [*TURNS, ("de", "ich kannst|kann <äh>|am Montag|Montage"), ("de", "am ob ob es")],
)
def test_word_by_word_equals_all_at_once(language, notation):
    parser, slots = IncrementalParser(language), slots_of(notation)
    for count in range(len(slots) + 1):
        assert parser.parse(slots[:count]) == IncrementalParser(language).parse(slots[:count])


def test_work_is_not_redone():
    slots, stepwise, at_once = slots_of(TURNS[1][1]), IncrementalParser("de"), IncrementalParser("de")
    chart = stepwise.chart
    for count in range(len(slots) + 1):
        stepwise.parse(slots[:count])
        stepwise.parse(slots[:count])
    at_once.parse(slots)
    assert stepwise.chart is chart
    assert (chart.steps, len(chart.items)) == (at_once.chart.steps, len(at_once.chart.items))


@pytest.mark.parametrize("after", ["wir fahren zum", "wir", "", "wir fahren|fahre am"])
def test_a_revised_or_shorter_segment_starts_again(after):
    parser = IncrementalParser("de")
    parser.parse(slots_of("wir fahren am Montag"))
    assert parser.parse(slots_of(after)) == parse(after)


def test_a_boundary_counts_as_it_was_when_the_next_word_came():
    parser = IncrementalParser("de", settings=NARROW)
    parser.parse(slots_of("ich"))
    assert parser.parse(slots_of("ich. kannst")).length == 2
    assert parser.parse(slots_of("ich kannst du")).length == 3
    assert parse("ich kannst du", settings=NARROW).length == 1


def test_a_hesitation_lends_its_boundary_to_the_word_before_it():
    assert parse("ich <äh>. kannst", settings=NARROW).length == 3
    assert parse("ich <äh> kannst", settings=NARROW).length == 2


def test_the_beam_widens_for_a_boundary_that_prosody_missed():
    notation = "wir fahren morgen ab kommst du mit"
    assert parse(notation).complete
    assert not parse(notation, settings=NARROW).complete


def test_after_a_word_that_does_not_fit_the_report_stays_with_the_prefix():
    valid, broken = parse("wir fahren am"), parse("wir fahren am ob es geht")
    assert (broken.length, broken.words, broken.complete) == (3, ["wir", "fahren", "am"], False)
    assert (broken.next, broken.categories) == (valid.next, valid.categories)


@pytest.mark.parametrize("notation", ["", "<äh>", "<äh> <häs>"])
def test_without_a_word_a_clause_may_begin_and_none_is_complete(notation):
    prefix = parse(notation)
    assert (prefix.words, prefix.complete) == (notation.split(), False)
    assert "ich" in prefix.next


@pytest.mark.parametrize(
    ("notation", "words"),
    [
        ("ich kannst|kann morgen", "ich kann morgen"),
        ("du|ich bin müde", "ich bin müde"),
        ("du|ich bin müde. wir fahren", "ich bin müde wir fahren"),
        ("wir fahren am Montag|Sonntag", "wir fahren am Montag"),
        ("wir fahren am ob|<äh> Montag", "wir fahren am <äh> Montag"),
        ("wir fahren am ob|<äh>", "wir fahren am <äh>"),
    ],
)
def test_the_grammar_chooses_among_rivals(notation, words):
    assert parse(notation).words == words.split()


def test_a_rival_outside_the_word_beam_is_not_tried():
    slots = slots_of("wir fahren am ob")
    slots[-1] += [scored_edge(0, 0, 1, "Montag", 0.1), scored_edge(0, 0, 1, "Sonntag", 0.0)]
    assert IncrementalParser("de").parse(slots).length == 3


def test_after_a_preposition_no_verb_is_predicted():
    prefix = parse("wir treffen uns am")
    assert {"N", "Ord"} <= set(prefix.categories)
    assert not {"V", "Aux"} & set(prefix.categories)
    assert "Montag" in prefix.next


@pytest.mark.parametrize(
    ("language", "subject", "agrees", "clashes"),
    [("de", "ich", "kann", "kannst"), ("de", "du", "kannst", "ist"), ("en", "I", "don't", "is")],
)
def test_predicted_verbs_agree_with_the_subject(monkeypatch, language, subject, agrees, clashes):
    monkeypatch.setattr(next_words, "MOST_WORDS", 300)
    predicted = parse(subject, language).next
    assert agrees in predicted
    assert clashes not in predicted


@pytest.mark.parametrize(("language", "notation"), TURNS[::3])
def test_predicted_words_extend_the_prefix(language, notation):
    tokens = [token.rstrip(",.") for token in notation.split()]
    for count in range(len(tokens) + 1):
        prefix = parse(" ".join(tokens[:count]), language)
        assert 0 < len(set(prefix.next)) == len(prefix.next) <= 20
        for word in prefix.next:
            assert parse(" ".join([*prefix.words, word]), language).length == prefix.length + 1, word


def test_work_for_a_word_is_bounded():
    settings = Settings(steps_per_word=200)
    draw, parser, slots = random.Random(0), IncrementalParser("de", settings=settings), []
    for _ in range(60):
        slots += slots_of("|".join(draw.sample(["die", "der", "und", "<unk>", "morgen", "sie", "zu"], 5)))
        before = parser.chart.steps
        parser.parse(slots)
        assert parser.chart.steps - before < 2 * settings.steps_per_word  # the last item is finished


SMALL = """
Unit -> NP[num=?n] VP[num=?n] PSCB[+end]
NP[num=?n] -> D[num=?n] Noun[num=?n]
NP[num=pl] -> NP 'und' NP
VP[num=?n] -> Verb[num=?n] Rest
Rest -> NP |
D[num=sg] -> 'ein'
D[num=pl] -> 'viele'
Noun[num=sg] -> 'hund'
Noun[num=pl] -> 'hunde'
Verb[num=sg] -> 'sieht'
Verb[num=pl] -> 'sehen'
"""


@pytest.fixture
def small_grammar(tmp_path, monkeypatch):
    (tmp_path / "de.fcfg").write_text(SMALL)
    monkeypatch.setenv("TONFALL_MODELS", str(tmp_path))
    own = cache(load_language.__wrapped__)
    monkeypatch.setattr("tonfall_syntax.streaming.incremental.load_language", own)
    monkeypatch.setattr("tonfall_syntax.streaming.incremental.predict_next", lambda *_: ([], []))
    monkeypatch.setattr(
        "tonfall_syntax.streaming.slots.find_reparanda", lambda *_: []
    )  # the list below has no repairs
    return tmp_path / "de.fcfg"


def small_sentences():
    """All whose noun phrases have up to three conjuncts, listed without the parser."""
    simple = ["ein hund", "viele hunde"]
    phrases = [
        " und ".join(parts) for count in (1, 2, 3) for parts in itertools.product(simple, repeat=count)
    ]
    for subject, rest in itertools.product(phrases, ["", *phrases]):
        yield tuple(f"{subject} {'sieht' if subject == 'ein hund' else 'sehen'} {rest}".split())


@pytest.mark.usefixtures("small_grammar")
def test_valid_prefixes_are_those_that_brute_force_finds():
    longest, sentences = 7, set(small_sentences())
    short = [sentence for sentence in sentences if len(sentence) < longest]
    complete = {sum(parts, ()) for count in (0, 1, 2) for parts in itertools.product(short, repeat=count)}
    valid = {(whole + last)[:cut] for whole in complete for last in sentences for cut in range(longest + 1)}
    complete |= {whole + last for whole in complete for last in sentences}
    vocabulary = sorted({word for sentence in sentences for word in sentence})
    parser = IncrementalParser("de", settings=Settings(prosody_weight=0.0))
    for start, word in itertools.product(sorted(valid), vocabulary):
        if len(words := (*start, word)) <= longest:
            prefix = parser.parse(slots_of(" ".join(words)))
            assert (prefix.length, prefix.complete) == (len(start) + (words in valid), words in complete), (
                words
            )


def test_a_rule_that_nests_its_features_does_not_lead_the_search_on_for_ever(small_grammar):
    small_grammar.write_text(
        "Unit -> A[n=[more=none]] PSCB[+end]\nA[n=none] -> 'eins'\nA[n=[more=?n]] -> A[n=?n] 'noch'\n"
    )
    assert parse("eins noch").complete
    assert parse("eins noch noch").length == 2


@pytest.mark.parametrize("said", ["", "wir treffen uns am", "Xylophon"])
def test_the_ngram_lists_the_words_that_it_scores_best(said):
    ngram = load_ngram("de")
    context = ngram.start
    for word in said.split():
        context = ngram.step(context, word)[1]
    scores = {word: ngram.step(context, word)[0] for word, _ in ngram.likeliest(0, 10**6)}
    listed = ngram.likeliest(context, 20)
    assert [score for _, score in listed] == pytest.approx(sorted(scores.values(), reverse=True)[:20])
    assert dict(listed) == pytest.approx({word: scores[word] for word, _ in listed})
