"""Rev AI: monologues, or a stream's hypotheses, of elements. Marks and spaces are elements of their own."""

import re

from tonfall_ingest.formats.json.streams import Stream
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import join_pieces
from tonfall_ingest.graph.transcript import Entry, fill_times
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "send Rev AI's JSON transcript, or in a stream ask for `detailed_partials=true`"
_EVENT = re.compile(r"<(?!unk>)[^<>]+>")  # <laugh>, <crosstalk>, <inaudible>


def recognises(document: JsonValue) -> bool:
    return document.has("monologues") or (
        document.has("elements") and document.field("type") in ("partial", "final")
    )


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    lattices, stream = [], Stream()
    for document in documents:
        if document.has("monologues"):
            lattices += _transcript(document.get("monologues").items()).lattices(source)
        else:
            entries = fill_times(_entries(document), *document.span("ts", "end_ts"))
            stream.add(entries, final=document.field("type") == "final")
    return lattices + (stream.lattices(source) if any(part.has("elements") for part in documents) else [])


def _transcript(monologues: list[JsonValue]) -> Stream:
    stream = Stream()
    for monologue in monologues:
        stream.add(_entries(monologue), final=True)
    return stream


def _entries(part: JsonValue) -> list[Entry]:
    named = part.get("speaker_info").get("display_name").name()
    speaker = named or part.get("speaker_name", "speaker", "speaker_id").name()
    elements = part.get("elements").items()
    spaced = any(element.field("value") == " " for element in elements)
    pieces, after_mark = [], False
    for element in elements:
        label, kind = element.get("value").piece(), element.field("type")
        piece = Entry(label, *element.span("ts", "end_ts"), element.get("confidence").number(), speaker)
        piece.note = kind == "unknown" or bool(_EVENT.fullmatch(label))
        if kind != "punct" and not (spaced and after_mark):
            piece.label = f" {label}"
        pieces.append(piece)
        after_mark = kind == "punct"
    return join_pieces(pieces)
