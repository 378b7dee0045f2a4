"""Languages by their codes, and by their names in OpenAI's API."""

import re
from pathlib import Path

from tonfall.stage import read_sections

_NAMES = {code: name for code, [name] in read_sections(Path(__file__).parent / "language_names.txt").items()}
_CODES = {name: code for code, name in _NAMES.items()}


def language_name(code: str) -> str:
    return _NAMES.get(code, code)


def language_code(given: str) -> str:
    """`de` for `de`, `de-AT` and `German`."""
    language = re.split("[-_]", given.lower())[0]
    return _CODES.get(language, language)
