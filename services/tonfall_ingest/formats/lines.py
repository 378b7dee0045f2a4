"""What the formats that go by lines share: columns with their line numbers, and HTK's escapes."""

import re
from collections.abc import Iterator

NUMBER = r"[-+]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:[eE][-+]?\d++)?"
_ESCAPE = re.compile(r"((?:\\[0-3][0-7]{2})+)|\\(.)")


def rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each line that is not blank: its number and its columns."""
    for line, content in enumerate(text.split("\n"), 1):
        if columns := content.split():
            yield line, columns


def first_lines(text: str) -> list[str]:
    """The first lines that are neither blank nor comments, trimmed: enough to tell a format by."""
    lines = (line.strip() for line in text[:1_000_000].lstrip()[:20_000].split("\n"))
    return [line for line in lines if line and not line.startswith(("#", ";;"))][:50]


def mostly(pattern: re.Pattern[str], lines: list[str]) -> bool:
    return 2 * sum(bool(pattern.fullmatch(line)) for line in lines) >= len(lines) > 0


def unescape(value: str) -> str:
    r"""A backslash protects the next character, and \303 is one byte of UTF-8 or Latin-1."""
    return _ESCAPE.sub(_unescaped, value) if "\\" in value else value


def _unescaped(found: re.Match[str]) -> str:
    if found[2]:
        return found[2]
    data = bytes(int(digits, 8) for digits in found[1].split("\\")[1:])
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")
