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
AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}


def decode_text(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text with \\n line ends, and whether any was read as Windows-1252 for want of a better guess.

    Raises UnicodeError if the data is not in the encoding that was named or that it declares.
    """
    encoding, guessed = encoding or _declared(data), False
    try:
        text = data.decode(encoding or "utf-8")
        if encoding:
            text.encode()  # UTF-7 and the escape codecs can give lone surrogates
    except UnicodeError:
        if encoding:
            raise
        guessed = True
        if is_mostly_utf8(data):
            text = data.decode(errors="surrogateescape").translate(AS_CP1252)
        else:
            text = data.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return re.sub(r"\r\r*\n?", "\n", text), guessed  # `\r+` would be tried at every character


def is_mostly_utf8(data: bytes) -> bool:
    """As when a few characters were typed into a UTF-8 file by an older editor."""
    valid = data.decode(errors="ignore")
    return len(re.findall("[\xa0-\xff]", valid)) >= len(data) - len(valid.encode())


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
