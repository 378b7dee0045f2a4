"""English through PocketSphinx: one lattice for each stretch of speech, pruned and joined."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall.stage import RATE, Samples, report_progress, to_samples
from tonfall.turn import TonfallError
from tonfall_ingest.alignment.model import NO_POCKETSPHINX
from tonfall_ingest.alignment.pronouncing import pronounce
from tonfall_ingest.audio.levels import FRAMES_A_SECOND, decibels, in_frames
from tonfall_ingest.formats.lattices import slf
from tonfall_ingest.graph.building import pruned
from tonfall_ingest.graph.vocabulary import is_common_word
from tonfall_ingest.lattice import Arc, Lattice, Source
from tonfall_ingest.recognition.joining import append, pause

_STEP = RATE // FRAMES_A_SECOND
_MARGIN = FRAMES_A_SECOND // 2  # of silence, kept on both sides of speech
# The decoder holds Python's lock for a whole stretch, and its lattice grows by 2,000 links a second.
_SHORTEST, _LONGEST = 5 * FRAMES_A_SECOND, 15 * FRAMES_A_SECOND
_PAUSE = FRAMES_A_SECOND // 5  # the length of the quiet that a cut looks for
_LOUD = 0.5  # of full scale, for the highest peaks: voice detection depends on the level
_TERM = "term_"
_TERM_WEIGHT = 10.0  # how much likelier a term is than the average word of the dictionary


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
            append(whole, part, first / FRAMES_A_SECOND)
    pause(whole, round(len(samples) / RATE, 2))
    return whole


def recognise_stretches(
    samples: Samples, spans: Sequence[tuple[float, float]], source: Source
) -> list[Lattice]:
    """A lattice for each span of seconds."""
    lattices = [Lattice([start], []) for start, _ in spans]
    for lattice, (start, end) in zip(lattices, spans, strict=True):
        append(lattice, recognise(samples[to_samples(start) : to_samples(end)], source), start)
    return lattices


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
    terms = tuple(source.options.vocabulary or ())
    decoder = _decoder_with(terms, source.language) if terms else load_decoder()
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
    lattice = pruned(lattice, source)
    if not terms:
        return lattice
    _spell_out_terms(lattice, terms)
    return pruned(lattice, source)  # which puts the new nodes in order


@lru_cache(maxsize=1)
def _decoder_with(terms: tuple[str, ...], language: str) -> Any:
    """A decoder of its own, since it cannot forget a word. A term is one word to it, named by its place."""
    decoder = load_decoder.__wrapped__()
    known = {
        f"{_TERM}{place}": [
            decoder.lookup_word(word.lower()) or _phones(word, language) for word in term.split()
        ]
        for place, term in enumerate(terms)
        if not is_common_word(term, language)
    }
    spoken = {name: " ".join(phones) for name, phones in known.items() if all(phones)}
    for count, (name, phones) in enumerate(spoken.items(), 1):
        decoder.get_lm().add_word(name, _TERM_WEIGHT)
        decoder.add_word(name, phones, update=count == len(spoken))  # each update builds the search anew
    return decoder


def _phones(word: str, language: str) -> str:
    return " ".join(model for phone in pronounce(word, language) for model in phone.models)


def _spell_out_terms(lattice: Lattice, terms: Sequence[str]) -> None:
    """The words of a term share its time by their lengths."""
    for arc in [arc for arc in lattice.arcs if arc.word.startswith(_TERM)]:
        *words, arc.word = terms[int(arc.word.removeprefix(_TERM))].split()
        step = ((arc.end or 0.0) - (arc.start or 0.0)) / len("".join([*words, arc.word]))
        for word in words:
            end = round((arc.start or 0.0) + step * len(word), 2)
            lattice.arcs.append(Arc(arc.source, len(lattice.times), word, start=arc.start, end=end))
            arc.source, arc.start = len(lattice.times), end
            lattice.times.append(end)
