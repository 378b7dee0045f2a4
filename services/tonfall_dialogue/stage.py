"""The stage: cuts a turn into segments and labels them, asks back where it must, and remembers."""

from collections.abc import Sequence
from datetime import datetime

from tonfall._lang.languages import LANGUAGES
from tonfall._lang.morphology import tagger
from tonfall._lang.punctuation import tokens
from tonfall.stage import Attachments, likeliest_mood, require
from tonfall.turn import Memory, Notice, Segment, Time, Turn, Word
from tonfall_dialogue.acts.features import History, Timing, is_same_speaker
from tonfall_dialogue.acts.model import load_dialogue_model
from tonfall_dialogue.acts.probabilities import act_probabilities
from tonfall_dialogue.clarification.answers import read_answer
from tonfall_dialogue.clarification.confidence import WordPosteriors
from tonfall_dialogue.clarification.detection import first_uncertain_date, why_unintelligible
from tonfall_dialogue.clarification.questions import ask_again, ask_which
from tonfall_dialogue.keywords import load_keywords
from tonfall_dialogue.segmentation.splitting import split_clauses
from tonfall_dialogue.segmentation.units import find_units
from tonfall_dialogue.state.focus import focus_for
from tonfall_dialogue.state.memory import remember
from tonfall_dialogue.times import ResolvedMention, load_time_grammar, mentions_in, resolve


def warm_up() -> None:
    for language in LANGUAGES:
        load_dialogue_model(language)
        load_time_grammar(language)
        load_keywords(language)
        tagger(language)


def process(turn: Turn, attachments: Attachments) -> Turn:
    require(turn, "syntax", present=bool(turn.clauses) if turn.words else turn.graph is not None)
    now, memory, posteriors = (
        turn.options.now or datetime.now(),
        turn.memory or Memory(),
        WordPosteriors(turn.graph),
    )
    unintelligible = why_unintelligible(turn, posteriors)
    mentions = mentions_in(turn.words, turn.language)
    answer = read_answer(memory.doubt, turn, mentions, now) if memory.doubt and not unintelligible else None
    dates = resolve(mentions, now, focus_for(mentions, memory, answer.time if answer else None, now))
    turn = _segmented(turn, [date.time for date in dates if date.time])
    turn.warnings = [*turn.warnings, *(_impossible(date, turn.words) for date in dates if date.time is None)]
    if unintelligible:  # it will be said again, and takes effect then
        turn.clarification = ask_again(unintelligible, turn.language)
        turn.memory = memory.model_copy(update={"turns": memory.turns + 1})
        return turn
    uncertain = first_uncertain_date(turn, dates, posteriors, now)
    turn.clarification = ask_which(uncertain, turn, now.date()) if uncertain else None
    turn.memory = remember(memory, turn, dates, answer, uncertain, now)
    return turn


def _segmented(turn: Turn, times: Sequence[Time]) -> Turn:
    """A copy, with its segments."""
    words = turn.words
    if not words:
        return turn.model_copy(update={"segments": []})
    model = load_dialogue_model(turn.language)
    encoding = model.encode([word.normal for word in words], timing_of(words), history_of(turn))
    spans = find_units(turn, model.end_logits(encoding), [time.span for time in times])
    written = tokens(words, turn.clauses)
    segments = [
        Segment(
            span=(first, end),
            text=" ".join(written[first:end]),
            mood=likeliest_mood(words[end - 1], final=end == len(words)),
            act=model.acts[acts.argmax()],
            act_probability=round(float(acts.max()), 4),
            times=[time for time in times if first <= time.span[0] < end],
        )
        for (first, end), acts in zip(spans, act_probabilities(model, encoding, words, spans), strict=True)
    ]
    clauses = split_clauses(turn.clauses, {end for _, end in spans}, words)
    return turn.model_copy(update={"segments": segments, "clauses": clauses})


def _impossible(date: ResolvedMention, words: Sequence[Word]) -> Notice:
    said = " ".join(word.normal for word in words[slice(*date.mention.span)])
    return Notice(
        code="impossible_date", message=f'"{said}" is not in the calendar, so `times` leaves it out'
    )


def timing_of(words: Sequence[Word]) -> Timing | None:
    timing = [(word.start, word.end) for word in words if word.start is not None and word.end is not None]
    return timing if len(timing) == len(words) else None


def history_of(turn: Turn) -> History:
    return (
        [(said.act, is_same_speaker(said.speaker, turn.speaker)) for said in turn.memory.acts]
        if turn.memory
        else []
    )
