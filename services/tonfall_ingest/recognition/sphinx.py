"""English through PocketSphinx: one lattice for each stretch of speech, pruned and joined."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall.stage import RATE, Samples, report_progress
from tonfall.turn import TonfallError
from tonfall_ingest.alignment.model import NO_POCKETSPHINX
from tonfall_ingest.audio.levels import FRAMES_A_SECOND, decibels, in_frames
from tonfall_ingest.formats.lattices import slf
from tonfall_ingest.graph.building import pruned
from tonfall_ingest.lattice import Arc, Lattice, Source

_STEP = RATE // FRAMES_A_SECOND
_MARGIN = FRAMES_A_SECOND // 2  # of silence, kept on both sides of speech
# The decoder holds Python's lock for a whole stretch, and its lattice grows by 2,000 links a second.
_SHORTEST, _LONGEST = 5 * FRAMES_A_SECOND, 15 * FRAMES_A_SECOND
_PAUSE = FRAMES_A_SECOND // 5  # the length of the quiet that a cut looks for
_LOUD = 0.5  # of full scale, for the highest peaks: voice detection depends on the level
_SILENCE = "<sil>"


def import_pocketsphinx() -> Any:
    """The module, which the install leaves out where it has no wheel."""
    try:
        import pocketsphinx
    except ImportError as error:
        raise TonfallError("no_words", f"there are no words, and {NO_POCKETSPHINX}") from error
    return pocketsphinx


@cache
def load_decoder() -> Any:
    return import_pocketsphinx().Decoder(loglevel="FATAL")


def recognise(samples: Samples, source: Source) -> Lattice:
    peaks = np.abs(in_frames(samples)).max(axis=1)
    gain = 2**15 * _LOUD / max(1e-6, float(np.percentile(peaks, 99))) if len(peaks) else 0.0
    sound = np.clip(samples * gain, -(2**15), 2**15 - 1).astype(np.int16)
    whole = Lattice([0.0], [])
    for first, last in _stretches(samples, _speech(sound)):
        report_progress(first * _STEP, len(samples))
        if part := _decode(sound[first * _STEP : last * _STEP], source):
            _append(whole, part, first / FRAMES_A_SECOND)
    _pause(whole, round(len(samples) / RATE, 2))
    return whole


def _speech(sound: NDArray[np.int16]) -> NDArray[np.bool_]:
    """For each frame: whether there is speech in it or near it. In silence, the decoder invents words."""
    detector = import_pocketsphinx().Vad(sample_rate=RATE, frame_length=1 / FRAMES_A_SECOND)
    starts = range(0, len(sound) - _STEP + 1, _STEP)
    voiced = [False, *(detector.is_speech(sound[at : at + _STEP].tobytes()) for at in starts)]
    return np.convolve(voiced, np.ones(2 * _MARGIN + 1))[_MARGIN + 1 : -_MARGIN] > 0


def _stretches(samples: Samples, speech: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    """In frames. A long run of speech is cut where it is quietest."""
    levels = decibels(in_frames(samples))
    changes = np.flatnonzero(np.diff(speech, prepend=False, append=False))
    for first, last in changes.reshape(-1, 2).tolist():
        while last - first > _LONGEST:
            choices = levels[first + _SHORTEST : min(first + _LONGEST, last - _SHORTEST)]
            cut = first + _SHORTEST + int(np.convolve(choices, np.ones(_PAUSE), "valid").argmin())
            yield first, cut + _PAUSE // 2
            first = cut + _PAUSE // 2
        yield first, last


def _decode(sound: NDArray[np.int16], source: Source) -> Lattice | None:
    decoder = load_decoder()
    decoder.reinit_feat()  # or it would adapt to what it heard before, from whomever
    decoder.start_utt()
    decoder.process_raw(sound.tobytes(), full_utt=True)
    decoder.end_utt()
    if not (best := decoder.hyp()) or not best.hypstr:  # this also computes the posteriors
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lattice"
        decoder.get_lattice().write_htk(str(path))
        text = path.read_text(encoding="utf-8")
    options = source.options.model_copy(update={"node_times": None})
    [lattice] = slf.read(replace(source, text=text, options=options))
    last = lattice.arcs[-1]
    if last.spoken and last.start == last.end:  # the sound ends within a word, whose end SLF cannot hold
        last.end = lattice.times[last.target] = round(len(sound) / RATE, 2)
    return pruned(lattice, source)


def _append(whole: Lattice, part: Lattice, start: float) -> None:
    """`part` has its nodes in order, and its times count from `start`."""
    times = [round(start + (time or 0.0), 2) for time in part.times]
    if times[0] != whole.times[-1]:
        _pause(whole, times[0])
    shift = len(whole.times) - 1
    whole.times += times[1:]
    for arc in part.arcs:
        arc.start, arc.end = times[arc.source], times[arc.target]
        arc.source, arc.target = arc.source + shift, arc.target + shift
    whole.arcs += part.arcs


def _pause(whole: Lattice, until: float) -> None:
    last = len(whole.times) - 1
    whole.arcs.append(Arc(last, last + 1, _SILENCE, spoken=False, start=whole.times[last], end=until))
    whole.times.append(until)
