"""The translation as SSML, with the speaker's breaks and emphasis."""

from xml.sax.saxutils import escape, quoteattr

from tonfall.stage import Settings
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
    gender = voice_gender(turn)
    name = getattr(Settings.from_environment(f"ssml_voice_{gender}"), f"ssml_voice_{gender}")
    # Azure's engine demands version 1.0 and a voice's name. Engines that lack the name go by the gender.
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<speak version="1.0" xmlns="http://www.w3.org/2001/10/synthesis" xml:lang="en-US">\n'
        f'  <voice name={quoteattr(name)} gender="{gender}">\n{body}  </voice>\n'
        "</speak>\n"
    )
