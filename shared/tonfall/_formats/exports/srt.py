"""SubRip subtitles."""

import re
from collections.abc import Sequence

from tonfall._formats.views.captions import captions, clock
from tonfall.turn import Turn

# SubRip has no escapes, and players take <b>, {\an8}, {y:i} and \N for markup, and --> for a line of times.
_MARKUP = re.compile(r"<(?=/|[^\W\d])[^<>]*>?|\{(?=\\|\w:)[^{}]*\}?|\\[Nnh]|-->")
_LOOK_ALIKES = str.maketrans("<>{}\\", "‹›｛｝＼")


def write(turns: Sequence[Turn], *, translated: bool = False) -> str:
    blocks = []
    for number, caption in enumerate(captions(turns, translated=translated), 1):
        text = (f"{caption.speaker}: " if caption.speaker else "") + "\n".join(caption.lines)
        text = _MARKUP.sub(lambda markup: markup[0].translate(_LOOK_ALIKES), text)
        blocks.append(f"{number}\n{clock(caption.start, ',')} --> {clock(caption.end, ',')}\n{text}\n\n")
    return "".join(blocks)
