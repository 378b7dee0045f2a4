"""From a request's file, text or graph to its utterances, each in its language and on the sound's clock."""

import itertools
from dataclasses import replace
from functools import cache, partial

from tonfall.stage import Attachments
from tonfall.turn import Notice, Turn
from tonfall_ingest import formats
from tonfall_ingest.audio.sound import sound_length
from tonfall_ingest.formats.decoding import decode, unpack
from tonfall_ingest.formats.json.turn import lattice_of
from tonfall_ingest.formats.limits import check_lattices
from tonfall_ingest.formats.rttm import split_joined, split_lines, with_speakers
from tonfall_ingest.formats.symbols import split_table
from tonfall_ingest.graph.offset import take_offset
from tonfall_ingest.identification.choice import choose_languages
from tonfall_ingest.lattice import Lattice, Source


def read_utterances(turn: Turn, attachments: Attachments, *, one_turn: bool) -> tuple[list[Lattice], Source]:
    """`one_turn` is as in a Source."""
    name = "the text" if turn.graph is None else "the graph"
    source = Source(name, "", turn.language, turn.options, one_turn=one_turn)
    warnings: list[Notice] = []
    rttm = None
    if attachments.lattice is not None:
        name = attachments.lattice_name
        data, rttm = split_joined(unpack(attachments.lattice, name))
        text, warnings = decode(data, name, turn.options.encoding)
        if rttm is None:
            text, rttm = split_lines(text, name)
        text, symbols = split_table(text)
        length = cache(partial(sound_length, attachments.audio, attachments.audio_name))
        source = replace(source, name=name, text=text, symbols=symbols, sound_length=length)
    elif turn.graph is not None and turn.marks is not None:  # one of a file's turns, for which all is settled
        return [lattice_of(turn, source)], source

    def read(language: str) -> list[Lattice]:
        spelled = replace(source, language=language, utterances=itertools.count(1))
        if rttm is not None:
            return with_speakers(formats.read(replace(spelled, one_turn=False)), rttm, spelled)
        return [lattice_of(turn, spelled)] if attachments.lattice is None else formats.read(spelled)

    lattices = read(source.language)
    check_lattices(lattices, source)
    choices = choose_languages(turn, lattices)
    # Which full stops belong to abbreviations depends on the language.
    read_again = cache(read)
    for place, choice in enumerate(choices):
        if choice.language != source.language and _has_full_stop(lattices[place]):
            lattices[place] = read_again(choice.language)[place]
        lattice = lattices[place]
        lattice.language = choice.language
        lattice.warnings += [*warnings, *filter(None, [choice.doubt])]
        if turn.options.offset:
            take_offset(lattice, turn.options.offset, source.name)
    return lattices, source


def _has_full_stop(lattice: Lattice) -> bool:
    return any(arc.dotted or "." in ((arc.fields or {}).get("mark") or "") for arc in lattice.arcs)
