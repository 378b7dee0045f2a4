"""The ingest stage: whatever the recogniser wrote becomes one checked, pruned word graph."""

from dataclasses import replace
from functools import partial

from tonfall._errors import TonfallError
from tonfall._graph import best_words
from tonfall._morphology import tagger
from tonfall._stage import Attachments, Job, Stage
from tonfall._turn import LANGUAGES, Graph, Notice, Turn
from tonfall_ingest import formats
from tonfall_ingest.alignment.model import acoustic_model
from tonfall_ingest.building import build_graph
from tonfall_ingest.decoding import decode
from tonfall_ingest.formats.turn_json import lattice_of
from tonfall_ingest.lattice import Lattice, Source
from tonfall_ingest.sound import cut_sound, sound_length, with_sound
from tonfall_ingest.symbols import split_table


def process(turn: Turn, attachments: Attachments) -> Turn:
    lattices, source = _read(turn, attachments)
    if len(lattices) > 1:
        raise TonfallError(
            "several_utterances",
            f"{source.name} holds {len(lattices)} utterances or stretches of speech, and a turn is one; "
            "send it to POST /v1/dialogues, or use the command line",
        )
    turn, graph = _ingest(turn, lattices[0], source)
    sound = None
    if attachments.audio is not None:
        turn = with_sound(attachments.audio, attachments.audio_name, turn, graph)
        sound = turn.sound
    warnings = turn.warnings
    if not turn.words:
        warnings = [*warnings, Notice(code="no_words", message="the best path has only silence and noise")]
    return turn.model_copy(update={"sound": sound, "warnings": warnings})


def split(turn: Turn, attachments: Attachments) -> list[Job]:
    """One job for each utterance, with its graph in the Turn and its own stretch of the sound."""
    lattices, source = _read(turn, attachments)
    parts = [_ingest(turn, lattice, source) for lattice in lattices]
    if attachments.audio is None:
        return [(part, Attachments()) for part, _ in parts]
    name = attachments.audio_name
    graphs = [(lattice, graph) for lattice, (_, graph) in zip(lattices, parts, strict=True)]
    return [
        (part.model_copy(update={"sound": clip[0]}), Attachments(audio=clip[1], audio_name=name))
        if clip
        else (part, Attachments(audio=attachments.audio, audio_name=name))
        for (part, _), clip in zip(parts, cut_sound(attachments.audio, name, graphs), strict=True)
    ]


def _read(turn: Turn, attachments: Attachments) -> tuple[list[Lattice], Source]:
    if attachments.lattice is not None:
        text, warnings = decode(attachments.lattice, attachments.lattice_name, turn.options.encoding)
        text, symbols = split_table(text)
        length = partial(sound_length, attachments.audio, attachments.audio_name)
        source = Source(attachments.lattice_name, text, turn.language, turn.options, symbols, length)
        lattices = formats.read(source)
        for lattice in lattices:
            lattice.warnings += warnings
        return lattices, source
    if turn.graph is None and turn.text is None:
        raise TonfallError("no_words", "there are no words to analyse; give a lattice or a text")
    source = Source("the text" if turn.graph is None else "the graph", "", turn.language, turn.options)
    return [lattice_of(turn, source)], source


def _ingest(turn: Turn, lattice: Lattice, source: Source) -> tuple[Turn, Graph]:
    language = turn.options.language or lattice.language or turn.language
    graph = build_graph(lattice, replace(source, language=language))
    layer = {
        "language": language,
        "reference": turn.reference or lattice.name,
        "speaker": turn.speaker or lattice.speaker,
        "graph": graph,
        "words": best_words(graph),
        "clauses": [],
        "segments": [],
        "warnings": turn.warnings + lattice.warnings,
    }
    return turn.model_copy(update=layer), graph


def _warm_up() -> None:
    acoustic_model()
    for language in LANGUAGES:
        tagger(language)


stage = Stage(process, warm_up=_warm_up, split=split)
