"""NVIDIA NeMo, with Parakeet and Canary: a manifest with a line for each utterance, or one hypothesis."""

from pathlib import PureWindowsPath

from tonfall.turn import Notice
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.formats.written_words import phrase_words
from tonfall_ingest.graph.transcript import Entry, in_language, speaker_lattices
from tonfall_ingest.lattice import Lattice, Source

WORD_TIMES = "run NeMo with `timestamps=True`"
_FRAME_LENGTHS = (0.08, 0.04, 0.02, 0.01)  # seconds: FastConformer and Citrinet, Conformer, QuartzNet, none


def _stamps(document: JsonValue, unit: str) -> list[JsonValue]:
    """The timed words or segments, wherever this version of NeMo puts them."""
    holder, names = document.inside("timestamp", "timestep"), (unit, f"timestamps_{unit}")
    return next((holder.get(name).items() for name in names if isinstance(holder.field(name), list)), [])


def recognises(document: JsonValue) -> bool:
    if document.has("audio_filepath"):
        return document.has("text") or bool(_predictions(document))
    return document.has("pred_text") or bool(_stamps(document, "word") or _stamps(document, "segment"))


def _predictions(document: JsonValue) -> list[JsonValue]:
    """With `append_pred`, each model's text has a field of its own."""
    return [value for name, value in document.members() if name.startswith("pred_text")]


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    lattices = []
    for document in documents:
        entries, warnings = _entries(document, source)
        offset = document.get("offset").number() or 0.0  # of the utterance in its recording
        for entry in entries:
            if entry.start is not None and entry.end is not None:
                entry.start, entry.end = entry.start + offset, entry.end + offset
        language = document.get("target_lang", "lang").language()
        for lattice in in_language(speaker_lattices(entries, source), language):
            path = document.get("audio_filepath").text().partition("?")[0]
            lattice.name = PureWindowsPath(path).stem or None  # takes either kind of slash
            lattice.warnings += warnings
            lattices.append(lattice)
    return lattices


def _entries(document: JsonValue, source: Source) -> tuple[list[Entry], list[Notice]]:
    """Beside a prediction, `text` is the reference, and is not read."""
    text = [document.get("text"), *_predictions(document)][-1].text()
    speaker = document.get("speaker", "speaker_id").name()
    words, segments = _stamps(document, "word"), _stamps(document, "segment")
    spans, warnings = _spans(words or segments, document, source)
    if words:
        entries = [Entry(word.get("word").word(), *span) for word, span in zip(words, spans, strict=True)]
        return phrase_words(entries, text, speaker=speaker), warnings
    phrases = [(segment.get("segment").text(), span) for segment, span in zip(segments, spans, strict=True)]
    if not phrases:
        length = document.get("duration").number() if document.has("offset") else None
        phrases = [(text, (0.0, length) if length else (None, None))]
    return [entry for text, span in phrases for entry in phrase_words([], text, span, speaker)], warnings


def _spans(
    stamps: list[JsonValue], document: JsonValue, source: Source
) -> tuple[list[tuple[float | None, float | None]], list[Notice]]:
    """Older versions count only in the model's frames, whose length they do not give."""
    if all(stamp.has("start") for stamp in stamps):
        return [stamp.span("start", "end") for stamp in stamps], []
    warnings = []
    if (frame := source.options.frame_length) is None:
        last, length = stamps[-1].get("end_offset").number() or 0.0, document.get("duration").number()
        fitting = (frame for frame in _FRAME_LENGTHS if not length or (last - 2) * frame <= length)
        frame = next(fitting, _FRAME_LENGTHS[-1])
        reason = f"the times are in frames, taken to last {frame} s; if that is wrong, give `frame_length`"
        warnings.append(source.notice("frame_length_guessed", reason, document.line))
    return [stamp.span("start_offset", "end_offset", frame) for stamp in stamps], warnings
