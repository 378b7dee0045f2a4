"""sherpa-onnx and sherpa: a list of tokens and a list of their starts, for a file or a stream's segment."""

import re
from dataclasses import replace

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import join_pieces, phrase_words, whole_characters
from tonfall_ingest.graph.transcript import Entry, path_lattice
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "use a transducer or CTC model in sherpa-onnx, which gives `timestamps`"
_LONGEST_TOKEN = 0.3  # seconds, where no duration is given; the rest of a gap is a pause
_BYTE = re.compile(r"<0x([0-9A-F]{2})>")


def recognises(document: JsonValue) -> bool:
    return document.has("timestamps") and document.has("tokens") and document.has("text")


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    if not any(document.has("segment") for document in documents):
        return [path_lattice(_entries(document), source) for document in documents]
    stream = Stream()
    for document in documents:
        # The command line prints a file's whole result without calling it final.
        final = document.field("is_final") is not False or len(documents) == 1
        stream.add(_entries(document), final=final, key=document.get("segment").text())
    return stream.lattices(source)


def _entries(result: JsonValue) -> list[Entry]:
    labels = _labels([token.piece(split_characters=True) for token in result.get("tokens").items()])
    text, starts = result.get("text").text(), _numbers(result.get("timestamps"))
    if starts and len(starts) != len(labels):
        raise result.get("timestamps").fault("must have one for each token; send the result unchanged")
    lengths, offset = _numbers(result.get("durations")), result.get("start_time").number() or 0.0
    pieces = []
    for place, start in enumerate(starts):
        length = lengths[place] if len(lengths) == len(starts) else _LONGEST_TOKEN
        end = max(start, min([start + length, *starts[place + 1 : place + 2]]))
        pieces.append(Entry(labels[place], offset + start, offset + end))
    entries = phrase_words(whole_characters(join_pieces(pieces)), text)
    language = replace(result, raw=result.get("lang").text().strip("<|>")).language()
    return [replace(entry, language=language) for entry in entries]


def _numbers(listed: JsonValue) -> list[float]:
    """Older versions write the list as a string."""
    if isinstance(listed.raw, str):
        listed = replace(listed, raw=listed.raw.strip("[] ").replace(",", " ").split())
    return [item.number() or 0.0 for item in listed.items()]


def _labels(tokens: list[str]) -> list[str]:
    """A space or ▁ begins a word; in vocabularies with neither, @@ says that the word goes on."""
    labels = [_BYTE.sub(_byte, token).replace("▁", " ") for token in tokens]
    if any(" " in label for label in labels) or not any(label.endswith("@@") for label in labels):
        return labels
    return [label[:-2] if label.endswith("@@") else f"{label} " for label in labels]


def _byte(found: re.Match[str]) -> str:
    return bytes.fromhex(found[1]).decode(errors="surrogateescape")
