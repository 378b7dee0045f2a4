"""A table of the questions: when, who asked, and the turn that followed (GitHub's Markdown)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby

from tonfall._formats.views.sentences import Sentence, escaped, sentences, time_stamp
from tonfall._formats.views.speakers import readable_names
from tonfall.turn import Turn

_COLUMNS = ("Time", "Asked by", "Question", "Next speaker", "Next turn")
_MOST_WORDS = 100  # of the next turn; its sentence is finished


@dataclass(frozen=True)
class _Speech:
    """What a speaker says until another speaks."""

    name: str
    sentences: list[Sentence]


def write(turns: Sequence[Turn]) -> str:
    speeches, rows = list(_speeches(turns)), [_COLUMNS, ("---",) * len(_COLUMNS)]
    for place, speech in enumerate(speeches):
        for question in (sentence for sentence in speech.sentences if sentence.asks):
            after = _following(question, speeches, place)
            reply = (after.name, _beginning(after.sentences)) if after else ("", "")
            rows.append((time_stamp(question), speech.name, question.markdown, *reply))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _speeches(turns: Sequence[Turn]) -> Iterator[_Speech]:
    """Turns without a speaker's name each stand alone."""
    names = readable_names(turns)
    spoken = (turn for turn in turns if turn.words)
    for _, own in groupby(spoken, key=lambda turn: turn.speaker or id(turn)):
        run = list(own)
        yield _Speech(escaped(names[run[0].speaker]), [one for turn in run for one in sentences(turn)])


def _following(question: Sentence, speeches: list[_Speech], place: int) -> _Speech | None:
    """The next, but for remarks that were made during the asker's turn and before the question.

    Turns from separate recordings also seem to end before it; then none starts after it, and the next counts.
    """
    if place + 1 == len(speeches):
        return None
    for later in (speeches[number] for number in range(place + 1, len(speeches))):
        first, last = later.sentences[0].time, later.sentences[-1].time
        if not (question.time and first and last):
            break
        if last.end > question.time.start:
            if first.start >= question.time.start and later.name != speeches[place].name:
                return later
            break
    return speeches[place + 1]


def _beginning(said: list[Sentence]) -> str:
    counts = accumulate(sentence.words for sentence in said)
    shown = next((end for end, count in enumerate(counts, 1) if count >= _MOST_WORDS), len(said))
    return " ".join(sentence.markdown for sentence in said[:shown]) + " …" * (shown < len(said))
