"""The stage's steps: read or recognise the words, build their graph, and check it against the sound."""

from contextlib import suppress
from dataclasses import replace

from tonfall._lang.marks import is_written_text
from tonfall._lang.morphology import word_classes
from tonfall.stage import Attachments, Job
from tonfall.turn import Notice, TonfallError, Turn, best_words
from tonfall_ingest.alignment.model import acoustic_model
from tonfall_ingest.audio.channels import find_call
from tonfall_ingest.audio.losses import naming_loss, with_loss_warning
from tonfall_ingest.audio.sound import cut_sound, read_speech, with_own_channel, with_sound
from tonfall_ingest.graph.building import build_graph
from tonfall_ingest.graph.marked_up import notes_of
from tonfall_ingest.identification.model import language_model
from tonfall_ingest.language import languages
from tonfall_ingest.lattice import Lattice, Source
from tonfall_ingest.reading import read_utterances
from tonfall_ingest.recognition import choose_recogniser, recognise
from tonfall_ingest.recognition.calls import recognise_call

_CALL = Notice(
    code="several_speakers",
    message="the sound has a speaker on each channel, and they were mixed; to keep them apart, "
    "use analyse_dialogue, POST /v1/dialogues or the command line",
)


def process(turn: Turn, attachments: Attachments) -> Turn:
    """For one utterance. Words without times are aligned with the sound."""
    audio, name = attachments.audio, attachments.audio_name
    if audio is not None and _lacks_words(turn, attachments):
        return _finished(_recognised(turn, audio, name))
    lattices, source = _read(turn, attachments, one_turn=True)
    if len(lattices) > 1:
        raise TonfallError(
            "several_utterances",
            f"{source.name} holds {len(lattices)} utterances or stretches of speech, and a turn is one; "
            "use analyse_dialogue, POST /v1/dialogues or the command line",
        )
    [turn] = _with_graphs(turn, lattices, source)
    if audio is None:
        return _finished(turn.model_copy(update={"sound": None}))
    samples, turn = with_own_channel(with_loss_warning(turn, audio, name), audio, name)
    with naming_loss(turn):
        return _finished(with_sound(samples, name, turn, realign=turn.recogniser == "whisper"))


def split(turn: Turn, attachments: Attachments) -> list[Job]:
    """One job for each utterance, with its graph in the Turn and its own stretch of the sound."""
    audio, name = attachments.audio, attachments.audio_name
    if _lacks_words(turn, attachments):
        return (audio and _split_call(turn, audio, name)) or [(turn, attachments)]
    lattices, source = _read(turn, attachments, one_turn=False)
    parts = _with_graphs(turn, lattices, source)
    if audio is None:
        return [(part, Attachments()) for part in parts]
    parts[0] = with_loss_warning(parts[0], audio, name)
    with naming_loss(parts[0]):
        return cut_sound(parts, lattices, audio, name, find_call(audio, name))


def warm_up() -> None:
    with suppress(FileNotFoundError):  # only the turns that need aligning are told
        acoustic_model()
    language_model()
    for language in languages():
        word_classes("a", language)


def _lacks_words(turn: Turn, attachments: Attachments) -> bool:
    return attachments.lattice is None and turn.graph is None and turn.text is None


def _split_call(turn: Turn, audio: bytes, name: str) -> list[Job]:
    """No jobs unless the sound is a call with words."""
    recogniser = choose_recogniser(turn)
    if recogniser == "none" or (call := find_call(audio, name)) is None:
        return []
    source = _sound_source(turn, name)
    if not (lattices := recognise_call(recogniser, call, source)):
        return []
    parts = _with_graphs(turn.model_copy(update={"recogniser": recogniser}), lattices, source)
    parts[0] = with_loss_warning(parts[0], audio, name)
    return cut_sound(parts, lattices, audio, name, call)


def _recognised(turn: Turn, audio: bytes, name: str) -> Turn:
    recogniser, samples = choose_recogniser(turn), read_speech(audio, name)
    turn = with_loss_warning(turn, audio, name)
    if recogniser == "none":
        return with_sound(samples, name, turn.model_copy(update={"recogniser": recogniser}))
    source = _sound_source(turn, name)
    turn = _with_graph(turn, replace(recognise(recogniser, samples, source), marks="redo"), source)
    warnings = [*turn.warnings, _CALL] if find_call(audio, name) else turn.warnings
    turn = turn.model_copy(update={"recogniser": recogniser, "warnings": warnings})
    return with_sound(samples, name, turn, realign=recogniser == "whisper")


def _sound_source(turn: Turn, name: str) -> Source:
    before = turn.memory.language if turn.memory else None
    return Source(name, "", turn.language, turn.options, dialogue_language=before)


def _finished(turn: Turn) -> Turn:
    silent = Notice(code="no_words", message="the best path has only silence and noise")
    if turn.recogniser == "none":
        return turn
    if turn.recogniser != "pocketsphinx":  # whose [NOISE] tells a reader nothing
        turn = turn.model_copy(update={"notes": notes_of(turn.graph)})
    return turn if turn.words else turn.model_copy(update={"warnings": [*turn.warnings, silent]})


def _read(turn: Turn, attachments: Attachments, *, one_turn: bool) -> tuple[list[Lattice], Source]:
    if _lacks_words(turn, attachments):
        raise TonfallError("no_words", "the Turn has no words and no sound; give audio, a lattice or a text")
    return read_utterances(turn, attachments, one_turn=one_turn)


def _with_graphs(turn: Turn, lattices: list[Lattice], source: Source) -> list[Turn]:
    """A file is written text as a whole: an utterance of it may well have no mark."""
    if turn.graph is None:  # or it is one of a file's turns, and has its new name
        _rename_speakers(lattices, turn.options.speaker_names or {})
    parts = [_with_graph(turn, lattice, source) for lattice in lattices]
    written = is_written_text([word for part in parts if part.marks is None for word in part.words])
    for part in parts:
        part.marks = part.marks or ("keep" if written else "redo")
    return parts


def _rename_speakers(lattices: list[Lattice], names: dict[str, str]) -> None:
    """An unknown speaker is no error, since the files of a batch may share one list of names."""
    speakers = {lattice.speaker for lattice in lattices if lattice.speaker}
    if unknown := sorted(names.keys() - speakers):
        message = f"there is no speaker {unknown[0]!r} to rename; the input has {sorted(speakers) or 'none'}"
        lattices[0].warnings.append(Notice(code="speaker_unknown", message=message))
    for lattice in lattices:
        lattice.speaker = names.get(lattice.speaker or "", lattice.speaker)


def _with_graph(turn: Turn, lattice: Lattice, source: Source) -> Turn:
    language = turn.options.language or lattice.language or turn.language
    graph = build_graph(lattice, replace(source, language=language))
    layer = {
        "language": language,
        "reference": turn.reference or lattice.name,
        "speaker": turn.speaker or lattice.speaker,
        "tier": lattice.tier or turn.tier,
        "marks": turn.options.marks or lattice.marks,
        "graph": graph,
        "words": best_words(graph),
        "clauses": [],
        "segments": [],
        "warnings": turn.warnings + lattice.warnings,
    }
    return turn.model_copy(update=layer)
