"""WebVTT subtitles."""

from collections.abc import Sequence
from html import escape

from tonfall._formats.views.captions import captions, clock
from tonfall.turn import Turn


def write(turns: Sequence[Turn], *, translated: bool = False) -> str:
    blocks = ["WEBVTT\n\n"]
    for caption in captions(turns, translated=translated):
        voice = f"<v {escape(caption.speaker, quote=False)}>" if caption.speaker else ""
        text = escape("\n".join(caption.lines), quote=False)
        blocks.append(f"{clock(caption.start, '.')} --> {clock(caption.end, '.')}\n{voice}{text}\n\n")
    return "".join(blocks)
