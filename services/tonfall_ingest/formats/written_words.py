"""From a recogniser's list of pieces or bare words to the words as its own text writes them."""

import re
import unicodedata
from dataclasses import replace

from tonfall._formats.encoding import decode_text
from tonfall_ingest.graph.transcript import Entry, fill_times, spread_times

_SPECIAL = re.compile(r"\s*(\[_[A-Z]\w*\]|<\|.*\|>)")
_LETTER = re.compile(r"[^\W_]|[\udc80-\udcff]")  # a surrogate is a byte of a character that is split
_UNSPACED_SCRIPT = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")
_LAST_MARKS = re.compile(r"[.,;:!?…]+$")
_REACH = 30  # words that the list and the text may differ in, in a row


def join_pieces(pieces: list[Entry]) -> list[Entry]:
    """The labels are as they stand in the text, so that white space shows where a word begins."""
    words: list[list[Entry]] = []
    ended = True
    for piece in pieces:
        if not piece.label or _SPECIAL.fullmatch(piece.label):
            continue
        if piece.label.strip():
            if ended or piece.note or piece.label[0].isspace() or _UNSPACED_SCRIPT.match(piece.label):
                words.append([])
            words[-1].append(piece)
        ended = piece.note or piece.label[-1].isspace()
    return [entry for word in words for entry in _split(_joined(word))]


def as_pieces(words: list[Entry]) -> list[Entry]:
    """Whole words, as `join_pieces` takes them."""
    return [replace(word, label=f" {word.label}") for word in words]


def joined_words(listed: list[Entry], text: str) -> list[Entry]:
    """For a list that may be of pieces or of whole words. Pieces show by their spaces, and by the text."""
    whole = [word.label.strip() for word in listed] == text.split()
    spaced = any(word.label.startswith(" ") for word in listed)
    return join_pieces(listed if spaced and not whole else as_pieces(listed))


def is_spaced(texts: list[str]) -> bool:
    """Whether a file's segments start with a space where a word does. Most may be pieces, or marks."""
    return 4 * sum(text.startswith(" ") for text in texts) >= len(texts)


def continues_word(last: str, text: str) -> bool:
    """Whether a segment's text is the rest of the `last` piece, in a file whose words start with a space."""
    if not text or text[0].isspace() or text[0].isupper():
        return False
    return not (text[0].isalpha() and last.endswith((".", "?", "!", ",")))


def whole_characters(words: list[Entry]) -> list[Entry]:
    """A token can hold part of a character. Its bytes are surrogates until the word is joined."""
    for word in words:
        word.label = decode_text(b" " + word.label.encode(errors="surrogateescape"))[0][1:]
    return words


def _joined(pieces: list[Entry], label: str | None = None) -> Entry:
    # Punctuation has times of its own, which lie in the pause after the word.
    spoken = [piece for piece in pieces if _LETTER.search(piece.label)] or pieces
    known = [piece.confidence for piece in spoken if piece.confidence is not None]
    return replace(
        spoken[0],
        label=label or "".join(piece.label for piece in pieces).strip(),
        end=spoken[-1].end,
        confidence=sum(known) / len(known) if known else None,
        estimated=any(piece.estimated for piece in spoken),
    )


def _split(entry: Entry) -> list[Entry]:
    """A label of several words, such as a date, shares its time among them. A note stays whole."""
    labels = entry.label.split()
    if len(labels) < 2 or entry.note:
        return [entry]
    if sum(bool(_LETTER.search(label)) for label in labels) == 1:  # as in "vole ?" and "4,5 %"
        end = replace(entry, start=entry.end)
        return [replace(end if place else entry, label=label) for place, label in enumerate(labels)]
    return [
        replace(part, confidence=entry.confidence, speaker=entry.speaker, language=entry.language)
        for part in spread_times(entry.label, entry.start, entry.end)
    ]


def phrase_words(
    words: list[Entry],
    text: str,
    span: tuple[float | None, float | None] = (None, None),
    speaker: str | None = None,
) -> list[Entry]:
    """A phrase's words as its text writes them, or the text alone if the recogniser listed none."""
    entries = fill_times(as_written(words, text), *span) or spread_times(text, *span)
    for entry in entries:
        entry.speaker = entry.speaker or speaker
    return entries


def as_written(words: list[Entry], text: str) -> list[Entry]:
    """The words with the text's marks, capitals and signs, which many recognisers leave out of their list.

    Where the text has other letters, such as digits for a number, the listed words stay and get its mark.
    """
    labels, written = [word.label for word in words], text.split()
    if not words or labels == written or _count_signs(written) < _count_signs(labels):
        return words
    said_keys, written_keys = [*map(_key, labels)], [*map(_key, written)]
    result: list[Entry] = []
    said = shown = 0
    while said < len(words):
        if not said_keys[said] and (shown == len(written) or written_keys[shown]):
            # A mark or sign that is listed alone, and that the text has joined to a word.
            beside = "".join(written[max(0, shown - 1) : shown + 1])
            new, sizes = [] if labels[said] in beside else [words[said]], (1, 0)
        elif shown == len(written):
            break
        elif not written_keys[shown] and said_keys[said]:
            time = result[-1].end if result else words[said].start
            new, sizes = [Entry(written[shown], time, time)], (0, 1)
        elif same := _same_letters(said_keys, said, written_keys, shown):
            label, sizes = " ".join(written[shown : shown + same[1]]), same
            new = _split(_joined(words[said : said + same[0]], label))
        elif other := _difference(said_keys, said, written_keys, shown):
            ends_text, sizes = shown + other[1] == len(written), other
            new = _differing(words[said : said + other[0]], written[shown : shown + other[1]], ends_text)
        else:
            break  # the text is not that of these words
        result += new
        said, shown = said + sizes[0], shown + sizes[1]
    return result + (words[said:] or _unlisted(written[shown:], result[-1].end if result else None))


def _unlisted(written: list[str], time: float | None) -> list[Entry]:
    """What the text has after the last listed word. A sign takes no time, and so needs no estimate."""
    time = None if any(map(_key, written)) else time
    return [Entry(label, time, time) for label in written]


def _count_signs(labels: list[str]) -> int:
    return len(re.findall(r"[^\w\s]", "".join(labels)))


def _key(label: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", label)).casefold()


def _same_letters(said: list[str], first: int, written: list[str], shown: int) -> tuple[int, int] | None:
    """How many of each, from these places on, spell the same: E and Mail, and E-Mail."""
    one, other, sizes = said[first], written[shown], [1, 1]
    while one != other and max(sizes) < _REACH:
        if other.startswith(one) and first + sizes[0] < len(said):
            one, sizes[0] = one + said[first + sizes[0]], sizes[0] + 1
        elif one.startswith(other) and shown + sizes[1] < len(written):
            other, sizes[1] = other + written[shown + sizes[1]], sizes[1] + 1
        else:
            break
    return (sizes[0], sizes[1]) if one == other else None


def _difference(said: list[str], first: int, written: list[str], shown: int) -> tuple[int, int] | None:
    """The fewest of each to pass over until they agree again, or both end."""
    one, other = said[first : first + _REACH], written[shown : shown + _REACH]
    places = {key: place for place, key in reversed([*enumerate(other)]) if key}
    sizes = [(place, places[key]) for place, key in enumerate(one) if key in places]
    if max(len(one), len(other)) < _REACH:
        sizes.append((len(one), len(other)))
    return min(sizes, key=sum, default=None)


def _differing(words: list[Entry], written: list[str], ends_text: bool) -> list[Entry]:
    if not (words and written):
        return words or [Entry(label) for label in written]
    marks = _LAST_MARKS.search(written[-1][-20:])
    ordinal = not ends_text and re.search(r"\d\.$", written[-1])  # its dot is said as part of the word
    if marks and not ordinal and not words[-1].label.endswith(marks[0]):
        return [*words[:-1], replace(words[-1], label=words[-1].label + marks[0])]
    return words
