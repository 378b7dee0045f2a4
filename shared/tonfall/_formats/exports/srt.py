"""SubRip subtitles."""

from collections.abc import Sequence

from tonfall._formats.views.captions import captions, clock
from tonfall.turn import Turn

# SubRip has no escapes, and players take <b>, {\an8} and \N for markup. These look alike, and stay text.
_LOOK_ALIKES = str.maketrans("<>{}\\", "‹›｛｝＼")


def write(turns: Sequence[Turn], *, translated: bool = False) -> str:
    blocks = []
    for number, caption in enumerate(captions(turns, translated=translated), 1):
        text = (f"{caption.speaker}: " if caption.speaker else "") + "\n".join(caption.lines)
        times = f"{clock(caption.start, ',')} --> {clock(caption.end, ',')}"
        blocks.append(f"{number}\n{times}\n{text.translate(_LOOK_ALIKES)}\n\n")
    return "".join(blocks)
