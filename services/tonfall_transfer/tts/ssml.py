"""The translation as SSML 1.1, with the speaker's breaks and emphasis."""

from xml.sax.saxutils import escape

from tonfall.turn import Turn
from tonfall_transfer.nodes import GAP
from tonfall_transfer.tts.phrasing import prosodic_phrases, voice_gender

_GAP = '<mark name="gap"/><break strength="strong"/>'


def ssml(turn: Turn) -> str:
    """Raises TonfallError for a turn without a translation."""
    lines = []
    for phrase in prosodic_phrases(turn):
        texts = [(escape(text).replace(GAP, _GAP), stressed) for text, stressed in phrase.runs]
        lines.append(
            "".join(f"<emphasis>{text}</emphasis>" if stressed else text for text, stressed in texts)
        )
        lines.append(f'<break time="{round(1000 * phrase.pause)}ms"/>')
    body = "".join(f"    {line}\n" for line in lines[:-1])
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<speak version="1.1" xmlns="http://www.w3.org/2001/10/synthesis" xml:lang="en-US">\n'
        f'  <voice gender="{voice_gender(turn)}">\n{body}  </voice>\n'
        "</speak>\n"
    )
