"""Graphs from running text whose labels name its speakers, and the notes of a finished graph."""

import itertools
import re

from tonfall.turn import Graph, Note, Notice
from tonfall_ingest.graph.entries import Entry
from tonfall_ingest.graph.transcript import path_lattice, speaker_lattices
from tonfall_ingest.lattice import MOST_EDGES, Lattice, Source
from tonfall_ingest.text.markup.lists import listed
from tonfall_ingest.text.tokens import read_label

_NAMES_SHOWN = 4


def pieces(text: str) -> list[str]:
    """Each label with the white space after it; a few more than a graph may have, at most."""
    return [found[0] for found in itertools.islice(re.finditer(r"\S+\s*", text), MOST_EDGES + 1)]


def labelled_lattices(entries: list[Entry], source: Source, *, voiced: bool = False) -> list[Lattice]:
    """One for each speaker's stretch, or one with a warning if the call gives one Turn.

    A `voiced` file tells its speakers by tags, and is never made one Turn.
    """
    for entry in entries:  # line breaks are layout
        entry.label = re.sub(r"\s+", " ", entry.label, flags=re.ASCII)
    for _, stretch in itertools.groupby(entries, lambda entry: entry.speaker):
        if not any(map(is_word, run := list(stretch))):  # who only laughs takes no turn
            for entry in run:
                entry.speaker = None
    names = list(dict.fromkeys(entry.speaker for entry in entries if entry.speaker))
    if voiced or len(names) < 2 or not source.one_turn:
        return speaker_lattices(entries, source)
    lattice = path_lattice(entries, source)
    lattice.warnings.append(several_speakers(names, source))
    return [lattice]


def several_speakers(names: list[str], source: Source) -> Notice:
    shown = ", ".join(names[:_NAMES_SHOWN]) + ", …" * (len(names) > _NAMES_SHOWN)
    reason = (
        f"it has {len(names)} speakers ({shown}), whose words were made one turn; "
        "for a turn each, use analyse_dialogue, POST /v1/dialogues or the command line"
    )
    return source.notice("several_speakers", reason)


def is_word(entry: Entry) -> bool:
    return not entry.note and read_label(entry.label, recognised=False).spoken


def notes_of(graph: Graph | None) -> list[Note]:
    """A note is a `nonword` edge with `verbatim`. Only a graph with one path can tell their places."""
    if graph is None or len(graph.edges) >= len(graph.nodes):
        return []
    notes, place = [], 0
    for edge in graph.edges:
        if edge.kind == "word":
            place += 1
        elif edge.verbatim and edge.verbatim.lower() not in listed("silences"):
            notes.append(Note(text=edge.verbatim, place=place, start=edge.start, end=edge.end))
    return notes
