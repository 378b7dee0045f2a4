"""The stage: cuts a turn into segments and labels them, asks back where it must, and remembers."""

from datetime import datetime

from tonfall._lang.languages import sure_language
from tonfall._lang.morphology import tagger
from tonfall.stage import Attachments, Stage, require
from tonfall.turn import Memory, Turn
from tonfall_dialogue.acts.model import load_dialogue_model
from tonfall_dialogue.clarification.answers import read_answer
from tonfall_dialogue.clarification.confidence import WordPosteriors
from tonfall_dialogue.clarification.detection import (
    first_uncertain_date,
    impossible_dates,
    why_unintelligible,
)
from tonfall_dialogue.clarification.questions import ask_again, ask_whether, ask_which
from tonfall_dialogue.keywords import load_keywords
from tonfall_dialogue.lang import languages
from tonfall_dialogue.segmentation.segments import with_segments
from tonfall_dialogue.state.focus import focus_for
from tonfall_dialogue.state.memory import remember
from tonfall_dialogue.state.stances import load_stance_model
from tonfall_dialogue.times import load_time_grammar, mentions_in, occasion_after, resolve


def process(turn: Turn, attachments: Attachments) -> Turn:
    require(turn, "syntax", present=bool(turn.clauses) if turn.words else turn.graph is not None)
    now, memory = turn.options.now or datetime.now(), turn.memory or Memory()
    memory = memory.model_copy(update={"language": sure_language(turn) or memory.language})

    # 1. Judge whether the turn was understood at all.
    posteriors = WordPosteriors(turn.graph)
    unintelligible = why_unintelligible(turn, posteriors)

    # 2. Find its dates and times. They may answer the stage's last question, and the focus completes them.
    mentions = mentions_in(turn.words, turn.language, memory.occasion)
    named = [mention for mention in mentions if not mention.expression.is_present]
    answer = read_answer(memory.doubt, turn, named, now) if memory.doubt and not unintelligible else None
    dates = resolve(mentions, now, focus_for(named, memory, answer.time if answer else None, now))

    # 3. Cut it into units, and give each its act.
    turn = with_segments(turn, [date.time for date in dates if date.time])
    turn.warnings = [*turn.warnings, *impossible_dates(dates, turn.words)]
    # The present is no appointment: "I have to go now" proposes nothing.
    dates = [date for date in dates if not date.mention.expression.is_present]

    # 4. Ask back. A turn that must be said again takes effect only then.
    if unintelligible:
        turn.clarification = ask_again(unintelligible, turn.language)
        turn.memory = memory.model_copy(update={"turns": memory.turns + 1})
        return turn
    memory.occasion = occasion_after(turn.words, turn.language, memory.occasion)
    uncertain = first_uncertain_date(turn, dates, posteriors, now)
    turn.clarification = ask_which(uncertain, turn, now.date()) if uncertain else None

    # 5. Remember what was proposed, refused and agreed, and ask where that is not sure.
    turn.memory, unsure = remember(memory, turn, dates, answer, uncertain, now)
    if unsure and not uncertain:
        turn.clarification = ask_whether(unsure, turn.language, now.date())
    return turn


def warm_up() -> None:
    for language in languages():
        load_dialogue_model(language)
        load_time_grammar(language)
        load_keywords(language)
        load_stance_model(language)
        tagger(language)


stage = Stage(process, warm_up)
