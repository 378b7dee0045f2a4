"""BAS Partitur: words in ORT, joined by their numbers to a tier that counts time in samples."""

import re
from collections import defaultdict

from tonfall_ingest.formats.lines import rows
from tonfall_ingest.graph.transcript import Entry, speaker_lattices
from tonfall_ingest.lattice import Lattice, Source

Tiers = dict[str, list[tuple[int, list[str]]]]
_TIMED = ("MAU", "WOR", "SAP", "PHO")  # the first that the file has is used; all but WOR hold phones


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(LHD:[ \t]*Partitur|LBD:[ \t]*$|ORT:[ \t]+0[ \t])", text[:20_000], re.M))


def read(source: Source) -> list[Lattice]:
    tiers: Tiers = defaultdict(list)
    for line, (key, *columns) in rows(source.text):
        tiers[key.removesuffix(":")].append((line, columns))
    words: dict[int, Entry] = {}
    for line, columns in tiers["ORT"]:
        if len(columns) < 2:
            raise source.fault("an ORT line needs a word's number and the word", line)
        words[source.integer(columns[0], "the word's number", line)] = Entry(" ".join(columns[1:]), line=line)
    if timed := next((name for name in _TIMED if tiers[name] and (words or name == "WOR")), None):
        _add_times(words, tiers, timed, source)
    if not words:
        raise source.fault("the Partitur has no words; it needs an ORT or a WOR tier")
    for line, columns in tiers["SPK"]:
        for number in _numbers("".join(columns[:1]), line, source):
            if number in words:
                words[number].speaker = " ".join(columns[1:])
    return speaker_lattices([words[number] for number in sorted(words)], source, recognised=True)


def _numbers(links: str, line: int, source: Source) -> list[int]:
    """-1 is a pause, and `3;4` is the gap between two words."""
    if links == "-1" or ";" in links:
        return []
    return [source.integer(link, "the word's number", line) for link in links.split(",")]


def _add_times(words: dict[int, Entry], tiers: Tiers, name: str, source: Source) -> None:
    line, columns = tiers["SAM"][0] if tiers["SAM"] else (1, [])
    if not columns or (rate := source.number(columns[0], "SAM", line)) < 1:
        raise source.fault("the header needs `SAM:` with the samples a second", line)
    for line, columns in tiers[name]:
        if len(columns) < 4:
            raise source.fault(f"a {name} line needs begin, duration, the word's number and a label", line)
        begin = source.integer(columns[0], "the begin", line)
        length = max(0.0, source.number(columns[1], "the duration", line) + 1)
        numbers = [] if columns[3] == "<p:>" else _numbers(columns[2], line, source)
        for place, number in enumerate(numbers):  # words that share a segment share it evenly
            start, end = (round((begin + length * n / len(numbers)) / rate, 6) for n in (place, place + 1))
            if not tiers["ORT"]:
                words.setdefault(number, Entry(columns[3], line=line))
            if number not in words:
                raise source.fault(f"word {number} is not in the ORT tier", line)
            word = words[number]
            word.start, word.end = start if word.start is None else word.start, end
            if name != "WOR":
                word.phones = word.phones or []
                word.phones.append({"phone": columns[3], "start": start, "end": end})
