"""Words through faster-whisper: one path, with punctuation and rough times."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from tonfall.stage import RATE, Samples, Settings, report_progress, to_samples
from tonfall.turn import TonfallError
from tonfall_ingest.graph.transcript import Entry, path_lattice
from tonfall_ingest.identification.choice import Choice, heard_language
from tonfall_ingest.lattice import Lattice, Source


def require_extra() -> None:
    if find_spec("faster_whisper") is None:
        raise TonfallError(
            "no_words",
            "there are no words, and Whisper is not installed to find them; in Tonfall's folder, run: "
            "pip install '.[whisper]'. Or give a lattice or a text, or for English speech set language to en",
        )


@cache
def load_model(name: str) -> Any:
    from faster_whisper import WhisperModel

    from tonfall_ingest.recognition.whisper_models import model_folder

    try:
        threads = 0 if "OMP_NUM_THREADS" in os.environ else os.cpu_count() or 1
        return WhisperModel(str(model_folder(name)), "cpu", compute_type="int8", cpu_threads=threads)
    except Exception as error:  # the hub, tokenizers and CTranslate2 have no exception in common
        reason = str(error).strip().partition("\n")[0]
        message = f"cannot load the Whisper model {name!r} ({reason}); see TONFALL_RECOGNISER_MODEL"
        raise TonfallError("bad_setup", message) from error


def recognise(samples: Samples, source: Source) -> Lattice:
    return _lattice(*_transcribe(samples, source), source)


def recognise_stretches(
    samples: Samples, spans: Sequence[tuple[float, float]], source: Source
) -> list[Lattice]:
    """A lattice for each span of seconds. All are heard at once, since 1 s takes as long as 30 s."""
    muted = np.zeros_like(samples)
    for start, end in spans:
        muted[to_samples(start) : to_samples(end)] = samples[to_samples(start) : to_samples(end)]
    entries, choice = _transcribe(muted, source)
    starts, ends = np.array(spans).T
    groups: list[list[Entry]] = [[] for _ in spans]
    for entry in entries:
        first, last = entry.start or 0.0, entry.end or 0.0
        # A word may swallow the pause before it, so it goes to the span that it overlaps most, or is nearest.
        place = int((np.minimum(ends, last) - np.maximum(starts, first)).argmax())
        entry.start, entry.end = np.clip([first, last], *spans[place]).tolist()
        groups[place].append(entry)
    return [_lattice(group, choice, source) for group in groups]


def _lattice(entries: list[Entry], choice: Choice, source: Source) -> Lattice:
    lattice = path_lattice(entries, replace(source, language=choice.language))
    # The lattice's own warnings are of times that the aligner will replace.
    lattice.language, lattice.warnings = choice.language, [choice.doubt] if choice.doubt else []
    return lattice


def _transcribe(samples: Samples, source: Source) -> tuple[list[Entry], Choice]:
    """The words, and their language."""
    model = load_model(Settings.from_environment("recogniser_model").recogniser_model)
    choice = _language(model, samples, source)
    language = choice.language
    if language not in model.supported_languages:
        message = f"the Whisper model does not know the language {language!r}; see TONFALL_RECOGNISER_MODEL"
        raise TonfallError("bad_setup", message)
    # Without sampling, results repeat; without the text before, one mishearing does not breed more.
    segments, _ = model.transcribe(
        samples,
        language,
        temperature=0,
        condition_on_previous_text=False,
        word_timestamps=True,
        vad_filter=True,
        hotwords=", ".join(source.options.vocabulary or ()) or None,
    )
    entries: list[Entry] = []
    length = len(samples) / RATE
    for word in (word for segment in segments for word in segment.words):
        end = min(float(word.end), length)
        report_progress(end, length)
        if entries and not word.word[:1].isspace():  # the rest of E-Mail or 14.30
            entries[-1].label += word.word
            entries[-1].end = end
        elif label := word.word.strip():
            entries.append(Entry(label, min(float(word.start), end), end, round(float(word.probability), 4)))
    return entries, choice


def _language(model: Any, samples: Samples, source: Source) -> Choice:
    """Told the wrong language, Whisper would translate."""
    if source.options.language:
        return Choice(source.options.language)
    if not model.model.is_multilingual:
        return Choice(str(model.supported_languages[0]))
    from faster_whisper.vad import get_speech_timestamps

    speech = get_speech_timestamps(samples[: 600 * RATE])
    probabilities = dict(
        model.detect_language(samples[speech[0]["start"] if speech else 0 :][: 30 * RATE])[2]
    )
    return heard_language(probabilities, source.language, source.dialogue_language)
