"""Options that hold several values, as a form or a command line writes them."""

import json
import re
from contextlib import suppress


def read_pairs(text: str) -> object:
    """`A=Anna, B=Lang, Ben`, where a new name may hold a comma; or JSON."""
    if text.lstrip().startswith("{"):
        with suppress(ValueError, RecursionError):
            return json.loads(text)
    pairs = [pair.split("=") for pair in re.split(r",(?=[^,=]*=)", text.strip(", "))]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError("must be like SPEAKER_00=Anna,SPEAKER_01=Ben, or a JSON object")
    return dict(pairs)


def read_items(given: str | bytes) -> object:
    """`Tonfall, Anna Lang`, or one a line; or JSON. A form's field may be an uploaded file."""
    text = given if isinstance(given, str) else given.decode("utf-8-sig")
    if text.lstrip().startswith("["):
        with suppress(ValueError, RecursionError):
            return json.loads(text)
        raise ValueError("must be like Tonfall,Anna Lang, or a JSON array")
    return [item for item in re.split(r"[,\r\n]", text) if item.strip()]
