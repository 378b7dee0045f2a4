"""HTML's character entities, which captions and exports from web pages have."""

import html
import re
from html.entities import html5

_ENTITY = re.compile(r"&(#\d{1,7};|#[xX][0-9a-fA-F]{1,6};|\w{2,32};)")


def decode_entities(text: str) -> str:
    """Only whole ones: html.unescape would also find one in "Cut&copy"."""
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(found: re.Match[str]) -> str:
    return html.unescape(found[0]) if found[1][0] == "#" else html5.get(found[1], found[0])
