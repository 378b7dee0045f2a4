"""A transcript in paragraphs, each with its speaker and time (CommonMark)."""

import re
from collections.abc import Iterator, Sequence

from tonfall._formats.views.sentences import Sentence, escaped, sentences, time_stamp
from tonfall._formats.views.speakers import readable_names
from tonfall._formats.views.timeline import SECOND
from tonfall.turn import Turn

# The pause between sentences that ends a paragraph: the longer that is, the shorter the pause.
_PAUSES = ((0, 5 * SECOND), (25, 2 * SECOND), (60, SECOND // 2))
_MOST_WORDS = 100
# The place for a backslash, where a line would open a heading, a quotation or a list.
_BLOCK = re.compile(r"^(?=[-+#>])|^\d+(?=[.)](?:\s|$))")


def write(turns: Sequence[Turn]) -> str:
    names, lines = readable_names(turns), []
    for speaker, paragraph in _paragraphs(turns):
        name, stamp = escaped(names[speaker]), time_stamp(paragraph[0])
        parts = [name and f"**{name}**", stamp and f"[{stamp}]", *(one.markdown for one in paragraph)]
        lines.append(_BLOCK.sub(r"\g<0>\\", " ".join(filter(None, parts)), count=1) + "\n")
    return "\n".join(lines)


def _paragraphs(turns: Sequence[Turn]) -> Iterator[tuple[str | None, list[Sentence]]]:
    speaker, paragraph = None, list[Sentence]()
    for turn in turns:
        for place, sentence in enumerate(sentences(turn)):
            opens = place == 0 and not (turn.speaker == speaker and _goes_on(paragraph, sentence))
            if paragraph and (opens or _is_complete(paragraph, sentence)):
                yield speaker, paragraph
                paragraph = []
            speaker = turn.speaker
            paragraph.append(sentence)
    if paragraph:
        yield speaker, paragraph


def _pause(before: Sentence, after: Sentence) -> int | None:
    return after.time.start - before.time.end if before.time and after.time else None


def _goes_on(paragraph: list[Sentence], sentence: Sentence) -> bool:
    """Whether a new turn's first sentence follows in the same recording."""
    pause = _pause(paragraph[-1], sentence) if paragraph else None
    return pause is not None and pause >= 0


def _is_complete(paragraph: list[Sentence], following: Sentence) -> bool:
    words, pause = sum(one.words for one in paragraph), _pause(paragraph[-1], following) or 0
    paused = any(words >= least and pause >= long_enough for least, long_enough in _PAUSES)
    return paused or paragraph[-1].ends_paragraph or words >= _MOST_WORDS
