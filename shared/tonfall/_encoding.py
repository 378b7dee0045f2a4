"""From the bytes of a user's text file to its text: byte-order marks, code pages and line ends."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode_text(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text with \\n line ends, and whether it was read as Windows-1252 for want of a better guess.

    Raises UnicodeError if the data is not in the encoding that was named or that it declares.
    """
    encoding, guessed = encoding or _declared(data), False
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise
        text, guessed = data.decode("cp1252", errors="replace"), True
    return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "").removesuffix("\x1a")), guessed


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of Latin text is zero.
    even, odd = data[:200:2], data[1:200:2]
    if odd.count(0) > 0.9 * len(odd) and 0 not in even:
        return "utf-16-le"
    if even.count(0) > 0.9 * len(even) and 0 not in odd:
        return "utf-16-be"
    return None
