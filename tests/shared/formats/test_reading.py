"""The exports for reading, as a Markdown parser shows them; and the rules of subtitles."""

import pytest
import srt
from hypothesis import given
from hypothesis import strategies as st

from builders import scored_turn
from rendered import markdown_paragraphs, markdown_rows
from tonfall import Turn, analyse, export
from tonfall._formats.views.summary import summarise
from tonfall.turn import Note


def said(speaker, start, notation, step=0.5, language="en"):
    turn = scored_turn(notation, language).model_copy(update={"speaker": speaker})
    for place, word in enumerate(turn.words if start is not None else ()):
        word.start, word.end = start + step * place, start + step * (place + 1)
    return turn


def subtitles(*turns):
    return [
        (round(one.start.total_seconds(), 2), round(one.end.total_seconds(), 2), one.content)
        for one in srt.parse(export(turns, "srt").decode())
    ]


def test_a_paragraph_has_its_speaker_time_emphasis_and_notes():
    first = said("Ann", 3661.7, "is *Monday *free? I hope so.")
    first.words[1].emphasis, first.words[2].emphasis = 2, 0.2
    first.notes = [Note(text="[rings]", place=0), Note(text="(laughs)", place=3), Note(text="[*]", place=9)]
    turns = [first, said("Ann", 3665, "tell me."), Turn(status="failed"), said("spk_1", 3667, "it is.")]
    assert export(turns, "markdown").decode() == (
        "**Ann** [01:01:01] [rings] Is *Monday* free? (laughs) I hope so. [\\*] Tell me.\n\n"
        "**Speaker 1** [01:01:07] It is.\n"
    )
    assert "notes: [rings] (laughs) [*]" in summarise(first)


def test_a_turn_without_speaker_or_times_is_just_its_text_and_one_without_words_its_notes():
    music = Turn(status="done", notes=[Note(text="[music]", place=0)])
    assert export([said(None, None, "yes. no."), music], "markdown") == b"Yes. No.\n\n[music]\n"


def test_a_paragraph_ends_between_sentences_at_a_long_pause_or_when_it_is_long():
    def lengths(*turns):
        return [len(paragraph.split()) - 1 for paragraph in markdown_paragraphs(turns)]

    ten = 9 * "on " + "on. "
    assert lengths(said(None, 0, 25 * ten)) == [100, 100, 50]
    assert lengths(said(None, 0, ten), said(None, 8, 2 * ten), said(None, 21, ten), said(None, 40, ten)) == [
        30,
        10,
        10,
    ]
    assert lengths(said(None, 0, ten), said(None, 0, ten)) == [10, 10]  # two recordings


def test_the_users_own_paragraphs_stay():
    turn = analyse(text="Ja, gut.\n\n# Zwei.\nDrei.", language="de", stop_after="prosody")
    assert markdown_paragraphs(turn) == ["Ja, gut.", "# Zwei. Drei."]


SIGNS = [*'*_<>#\\`|~[]()!&;:+-=."a1ü', "**", "<b>", "&amp;", "&#35;", "](x)", "1.", "---", "http://a.b"]
TOKENS = st.lists(st.sampled_from(SIGNS), min_size=1, max_size=5).map("".join)


@given(st.lists(TOKENS, min_size=1, max_size=4), st.none() | TOKENS, TOKENS, st.integers(0, 3))
def test_no_word_name_or_note_is_taken_for_markup(tokens, speaker, note, stressed):
    turn = said(speaker, None, len(tokens) * "*w " + "so?")
    turn.marks, turn.text, turn.notes = "keep", None, [Note(text=note, place=1)]
    turn.words[-1].mark, turn.words[min(stressed, len(tokens))].emphasis = "?", 2
    for word, token in zip(turn.words, tokens, strict=False):
        word.verbatim = token
    text = " ".join([tokens[0], note, *tokens[1:], "so?"])
    name = f"Speaker {speaker}" if speaker and speaker.isdecimal() else speaker or ""
    assert markdown_paragraphs(turn) == [f"{name} {text}".strip()]
    assert markdown_rows(turn) == [["", name, text, "", ""]]


def test_each_question_has_its_time_its_speaker_and_the_next_speakers_turn():
    turns = [
        said("Ann", 60, "hello. is Monday free? or Friday?"),
        said("Cy", 60.1, "hi.", step=0.3),  # while Ann speaks
        said("Bo", 64, "Friday is."),
        said("Bo", 66, "and you?"),
    ]
    assert markdown_rows(turns) == [
        ["00:01:00", "Ann", "Is Monday free?", "Bo", "Friday is. And you?"],
        ["00:01:02", "Ann", "Or Friday?", "Bo", "Friday is. And you?"],
        ["00:01:06", "Bo", "And you?", "", ""],
    ]
    assert markdown_rows(said("Ann", 0, "no question.")) == []


@pytest.mark.parametrize("start", [None, 0])
def test_turns_without_speakers_or_from_separate_recordings_follow_in_their_order(start):
    turns = [said(None, start, text) for text in ("well. well. why?", "so.", "then we can all go home.")]
    assert [row[2:] for row in markdown_rows(turns)] == [["Why?", "", "So."]]


def test_a_long_next_turn_is_cut_after_a_sentence():
    [row] = markdown_rows([said("A", 0, "why?"), said("B", 1, 20 * "it is so and so it is. ")])
    assert row[-1] == 15 * "It is so and so it is. " + "…"


FORTY = "extraordinarily complicated instruction."  # characters, which take 2 s to read


def test_a_fast_subtitle_takes_the_gap_after_it_and_then_a_little_of_the_gap_before():
    assert subtitles(said(None, 1, FORTY, 0.25))[0][:2] == (1, 3)
    for next_start, start in [(2.75, 0.75), (2, 0.5)]:
        first, _ = subtitles(said(None, 1, FORTY, 0.25), said(None, next_start, "yes."))
        assert first[:2] == (start, next_start)
    _, squeezed, _ = subtitles(said(None, 0, "so.", 0.9), said(None, 1, FORTY, 0.25), said(None, 2, "yes."))
    assert squeezed[:2] == (1, 2)


def test_a_subtitle_gives_way_to_another_speakers_and_the_name_counts_as_text():
    first, second = subtitles(said("Ann", 0, "so."), said("Bernadette", 0.6, FORTY, 0.25))
    assert first == (0, 0.6, "Ann: So.")
    assert second == (0.6, 3.2, "Bernadette: Extraordinarily\ncomplicated instruction.")


@pytest.mark.parametrize(
    ("language", "labels", "prefixes"),
    [
        ("en", ["0", "0"], ["", ""]),
        ("en", ["0", "1"], ["Speaker 0: ", "Speaker 1: "]),
        ("de", ["SPEAKER_00", "SPEAKER_10"], ["Sprecher 0: ", "Sprecher 10: "]),
        ("de", ["Anna - words", "Speaker 2"], ["Anna: ", "Speaker 2: "]),
        ("en", ["spk_1", "S1"], ["spk_1: ", "S1: "]),
    ],
)
def test_only_several_speakers_get_a_prefix_and_it_is_readable(language, labels, prefixes):
    turns = [said(label, 2 * place, "okay.", language=language) for place, label in enumerate(labels)]
    silent = Turn(status="done", speaker="nobody")
    assert [text for *_, text in subtitles(*turns, silent)] == [f"{prefix}Okay." for prefix in prefixes]


@pytest.mark.parametrize("marks", ["keep", "redo"])
def test_neither_a_pause_nor_a_boundary_ends_a_subtitle_at_an_abbreviation(marks):
    rows = [(0, "Frag"), (0.5, "Dr."), (2.5, "Lang"), (3, "am"), (3.5, "3."), (5.5, "Mai.")]
    lattice = "".join(f"f A {start} 0.5 {word}\n" for start, word in rows).encode()
    turn = analyse(lattice=lattice, language="de", marks=marks, stop_after="prosody")
    for word in turn.words[:-1]:
        word.boundary, word.punctuation = 0.9, ""
    assert len(subtitles(turn)) == 1


def test_subrip_keeps_the_signs_that_are_no_markup():
    [(*_, text)] = subtitles(said(None, 0, "3 < 4 > {2} a\\b <i>x {\\an8} a\\Nb."))
    assert text == "3 < 4 > {2} a\\b ‹i›x ｛＼an8｝ a＼Nb."
