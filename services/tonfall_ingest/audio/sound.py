"""Checking that the sound can belong to the words, and cutting each utterance's stretch from it."""

import itertools
from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np

from tonfall.stage import RATE, Attachments, Job, Samples, count_channels, read_audio, to_samples, write_wav
from tonfall.turn import Graph, Notice, Sound, TonfallError, Turn, Voice, Word
from tonfall_ingest.alignment import align_in_order, align_turn
from tonfall_ingest.audio.channels import Call, find_call
from tonfall_ingest.audio.levels import loudness
from tonfall_ingest.audio.mismatch import mismatch
from tonfall_ingest.audio.scale import scale_warning
from tonfall_ingest.audio.voice import measure_voice
from tonfall_ingest.lattice import Lattice

_TOLERANCE = 0.25  # seconds that words may run past the sound: codecs and frame grids differ by less
_MARGIN = 0.5  # seconds of sound kept on both sides of an utterance


def spoken_span(graph: Graph | None) -> tuple[float, float] | None:
    """From the first word's start to the last word's end, if words have times."""
    timed = [
        (e.start, e.end)
        for e in (graph.edges if graph else ())
        if e.kind == "word" and e.start is not None and e.end is not None
    ]
    return (min(start for start, _ in timed), max(end for _, end in timed)) if timed else None


def sound_length(audio: bytes | None, name: str) -> float | None:
    return None if audio is None else len(read_audio(audio, name)) / RATE


def read_speech(audio: bytes, name: str) -> Samples:
    samples = read_audio(audio, name)
    if np.ptp(samples) == 0:
        message = f"{name} holds no sound, only silence; check the recording, or leave the audio out"
        raise TonfallError("bad_audio", message)
    return samples


def with_own_channel(turn: Turn, audio: bytes, name: str) -> tuple[Samples, Turn]:
    """The mix; or where the words are those of one side of a call, that channel, named in the Turn."""
    samples = read_speech(audio, name)
    call = find_call(audio, name) if spoken_span(turn.graph) and turn.sound is None else None
    if call is None or (channel := call.channel_of(turn.words)) is None:
        return samples, turn
    return call.tracks[channel], turn.model_copy(update={"sound": Sound(end=0.0, channel=channel)})


def with_sound(samples: Samples, name: str, turn: Turn, *, realign: bool = False) -> Turn:
    """The turn with its `sound`, with times for words that lack them, and with any doubts."""
    given = turn.sound or Sound(end=0.0)
    start, end = given.start, round(given.start + len(samples) / RATE, 4)
    sound = Sound(start=start, end=end, channel=given.channel, voice=given.voice)
    sound.level, sound.clipped = loudness(samples)
    _check_fit(spoken_span(turn.graph), sound.end, name)
    turn = align_turn(turn.model_copy(update={"sound": sound}), samples, sound, name, realign=realign)
    if start == 0 and (scaled := scale_warning(turn.words, lambda: samples, name)):
        return turn.model_copy(update={"warnings": [*turn.warnings, scaled]})
    rough = any(warning.code == "times_estimated" for warning in turn.warnings)
    if not (reason := mismatch(samples, turn.words, start, rough=rough)):
        return turn
    message = f"{name} and the words may not belong together: {reason}; check the recording and the times"
    return turn.model_copy(
        update={"warnings": [*turn.warnings, Notice(code="sound_doubtful", message=message)]}
    )


def _check_fit(span: tuple[float, float] | None, end: float, name: str) -> None:
    if span and span[1] > end + _TOLERANCE:
        raise TonfallError(
            "sound_mismatch",
            f"the words run to {span[1]:.2f} s, past the end of the sound in {name} at {end:.2f} s; "
            "send the recording that the lattice was made from, with times in seconds from its start; "
            f"if the times count from an earlier start, set `offset` (the words begin at {span[0]:.2f} s)",
        )


def _may_overlap(one: Lattice, other: Lattice) -> bool:
    """Speakers of one recording may talk at once."""
    return one.name == other.name and None not in (one.speaker, other.speaker)


def _channels(
    turns: list[Turn], lattices: list[Lattice], audio: bytes, name: str, call: Call | None
) -> list[int | None]:
    """Each turn's: the one on which its speaker is heard, or else the one that the file names."""
    named = {lattice.channel for lattice in lattices}
    separate = None not in named and count_channels(audio, name) == len(named)
    words: dict[tuple[str | None, int | None], list[Word]] = defaultdict(list)
    for turn, lattice in zip(turns, lattices, strict=True):
        words[lattice.speaker, lattice.channel] += turn.words
    heard = {speaker: call.channel_of(said) if call else None for speaker, said in words.items()}
    channels = [heard[lattice.speaker, lattice.channel] for lattice in lattices]
    return [
        lattice.channel if channel is None and separate else channel
        for lattice, channel in zip(lattices, channels, strict=True)
    ]


def _voices(
    turns: list[Turn], channels: list[int | None], track: Callable[[int | None], Samples]
) -> dict[tuple[str | None, int | None], Voice | None]:
    """By speaker and channel, for those who have several turns."""
    speech = defaultdict(list)
    for turn, channel in zip(turns, channels, strict=True):
        if turn.speaker and (span := spoken_span(turn.graph)):
            speech[turn.speaker, channel].append(track(channel)[to_samples(span[0]) : to_samples(span[1])])
    return {speaker: measure_voice(said) for speaker, said in speech.items() if len(said) > 1}


def cut_sound(
    turns: list[Turn], lattices: list[Lattice], audio: bytes, name: str, call: Call | None
) -> list[Job]:
    """Each utterance with its stretch, from its own channel if the sound has one for each speaker."""

    @cache
    def track(channel: int | None) -> Samples:
        return (
            call.tracks[channel] if call and channel is not None else read_audio(audio, name, channel=channel)
        )

    if len(turns) > 1 and not any(spoken_span(turn.graph) for turn in turns):
        turns = align_in_order(turns, track(None), name)
    spans = [spoken_span(turn.graph) for turn in turns]
    timed = sorted((span, place) for place, span in enumerate(spans) if span)
    for (first, one), (second, other) in itertools.pairwise(timed):
        if second[0] < first[1] - _TOLERANCE and not _may_overlap(lattices[one], lattices[other]):
            raise TonfallError(
                "sound_mismatch",
                f"the utterances overlap in time, so they are not all from {name}; "
                "send each with its own recording, or leave the audio out",
            )
    words = [word for turn in turns for word in turn.words]
    if scaled := scale_warning(words, lambda: track(None), name):
        turns = [turns[0].model_copy(update={"warnings": [*turns[0].warnings, scaled]}), *turns[1:]]
    channels = _channels(turns, lattices, audio, name, call)
    voices = _voices(turns, channels, track)
    jobs = []
    for turn, span, channel in zip(turns, spans, channels, strict=True):
        samples = track(channel)
        _check_fit(span, len(samples) / RATE, name)
        if span is None:
            jobs.append((turn, Attachments(audio=audio, audio_name=name)))
            continue
        start = round(max(0.0, span[0] - _MARGIN), 2)
        # Stamps are cut to whole seconds, so speech goes on after the next one.
        after = 2 * _MARGIN if any(one.code == "times_estimated" for one in turn.warnings) else _MARGIN
        clip = samples[to_samples(start) : to_samples(span[1] + after)]
        voice = voices.get((turn.speaker, channel))
        sound = Sound(start=start, end=start + len(clip) / RATE, channel=channel, voice=voice)
        turn = turn.model_copy(update={"sound": sound})
        jobs.append((turn, Attachments(audio=write_wav(clip), audio_name=name)))
    return jobs
