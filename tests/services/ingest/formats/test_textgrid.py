import pytest

from textgrids import textgrid
from tonfall import Attachments, TonfallError, Turn, analyse
from tonfall._formats.views.summary import summarise
from tonfall._pipeline.chain import run_file
from tonfall.turn import Options

WORDS = [(0, 0.2, ""), (0.2, 0.5, "Grüß"), (0.5, 0.9, '"Gott"!')]
PHONES = [(0.2, 0.3, "g"), (0.3, 0.5, "y:"), (0.5, 0.9, "O")]


def read(text, encoding="utf-8", **options):
    return analyse(lattice=text.encode(encoding), stop_after="ingest", **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "latin-1"])
@pytest.mark.parametrize("short", [False, True])
def test_words_and_their_phones_are_found_among_other_tiers(short, encoding):
    turn = read(textgrid(short=short, tones=[(0.3, "H*")], phones=PHONES, words=WORDS), encoding)
    assert [(w.word, w.start, w.end, w.mark) for w in turn.words] == [
        ("Grüß", 0.2, 0.5, None),
        ("Gott", 0.5, 0.9, '"!'),
    ]
    assert [(p.start, p.end, p.phone) for p in turn.graph.edges[0].phones] == PHONES[:2]


def test_the_message_lists_the_tiers_where_none_is_plainly_the_words():
    text = textgrid(Anna=WORDS, Ben=[(1, 2, "guten Tag")])
    with pytest.raises(TonfallError, match=r"name one with `tier`.*'Anna', 'Ben'"):
        read(text)
    turn = read(text, tier="Ben")
    assert [(word.word, word.end) for word in turn.words] == [("guten", 1.5), ("Tag", 2)]
    assert turn.warnings[0].code == "times_estimated"


def test_each_word_tier_is_a_speaker():
    text = textgrid(**{"A - words": WORDS, "B - words": [(1, 2, "hallo")]})
    turns = run_file(Turn(options=Options(stop_after="ingest")), Attachments(lattice=text.encode()))
    assert [(turn.speaker, len(turn.words)) for turn in turns] == [("A - words", 2), ("B - words", 1)]
    assert [turn.tier for turn in turns] == ["A - words", "B - words"]


def test_the_result_names_the_tier_that_was_used():
    turn = read(textgrid(ORT=WORDS, text=[(0, 0.9, "Grüß Gott")]))
    assert (turn.tier, "words from the tier: ORT" in summarise(turn)) == ("ORT", True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("xmax = 0.5", "xmax = half", "line 22: expected an end time"),
        ("size = 3", "size = 4", "file ends"),
        ("size = 3", "size = 2", "more here"),
    ],
)
def test_a_damaged_textgrid_is_refused_with_its_line(old, new, message):
    with pytest.raises(TonfallError, match=message):
        read(textgrid(words=WORDS).replace(old, new))


def test_slf_phone_durations_become_times():
    [edge] = read("I=0 t=0.5\nI=1 t=0.8\nJ=0 S=0 E=1 W=ja d=:j,0.1,-5.2:a,0.2:\n").graph.edges
    assert [(p.phone, p.start, p.end) for p in edge.phones] == [("j", 0.5, 0.6), ("a", 0.6, 0.8)]
