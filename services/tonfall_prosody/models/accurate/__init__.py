"""The accurate model: the default model's odds, joined with Whisper's for each mark after each known word."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall.stage import Samples, is_spoken_word, to_samples
from tonfall.turn import TonfallError
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.default import default
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.models.protocol import FullEvidence
from tonfall_prosody.models.words import spell_in_context

if TYPE_CHECKING:
    from tonfall_prosody.models.accurate.whisper import WhisperScorer

# For boundary, continuation and question: a logistic regression on training speakers that the default model
# had not heard. The question's shift is left out, since those speakers ask far more than is usual.
_OUR_WEIGHT, _WHISPER_WEIGHT, _SHIFT = np.array([[0.3, 0.05, 0.5], [0.72, 0.67, 0.6], [0.3, 0.9, 0.0]])
_WINDOW = 24.0  # seconds of words; with the margins, that fits what Whisper hears at once
_MARGIN = 0.5
_SAME_END = 0.03  # seconds


def accurate(evidence: FullEvidence) -> Floats:
    odds = default(evidence)
    if evidence.times is None or evidence.samples is None:
        return odds
    return rescore(
        evidence.language, evidence.hypotheses, *evidence.times, evidence.samples, odds, evidence.by_words
    )


def load_whisper() -> "WhisperScorer":
    try:
        from tonfall_prosody.models.accurate.whisper import whisper_scorer
    except ImportError as error:
        message = f"Whisper needs {error.name}; in Tonfall's folder, run: pip install '.[accurate]'"
        raise TonfallError("bad_setup", message) from error
    return whisper_scorer()


def rescore(
    language: str,
    hypotheses: Hypotheses,
    start: Times,
    end: Times,
    samples: Samples,
    odds: Floats,
    by_words: Floats,
) -> Floats:
    """Whisper reads the best path. A rival word that ends at the same time shares its evidence."""
    path = hypotheses.path
    if not len(path):
        return odds
    heard = np.vstack(
        [
            _whisper_odds(
                language, [_spelt(hypotheses.words[p], by_words[p], language) for p in part], odds[part], clip
            )
            for part, clip in _windows(path, start, end, odds, samples)
        ]
    )
    order = np.argsort(end[path], kind="stable")
    nearest = order[np.minimum(np.searchsorted(end[path][order], end - _SAME_END), len(path) - 1)]
    nearest[path] = np.arange(len(path))
    return _join(
        odds, np.where((np.abs(end[path][nearest] - end) <= _SAME_END)[:, None], heard[nearest], np.nan)
    )


def _spelt(word: str, by_words: Floats, language: str) -> str:
    if not is_spoken_word(word):
        return ""  # Whisper writes no hesitations
    return spell_in_context(word, by_words, language)


def _windows(
    path: Indices, start: Times, end: Times, odds: Floats, samples: Samples
) -> Iterator[tuple[Indices, Samples]]:
    """The path in parts that Whisper can hear, cut at the surest sentence ends, each with its sound."""
    closing, first = odds[path, Odds.BOUNDARY] - np.maximum(odds[path, Odds.CONTINUATION], 0), 0
    reached = np.maximum.accumulate(end[path])
    while first < len(path):
        last = max(first + 1, int(np.searchsorted(reached, start[path[first]] + _WINDOW)))
        if last < len(path):
            middle = (first + last) // 2
            last = middle + 1 + int(closing[middle:last].argmax())
        opens = max(start[path[first]] - _MARGIN, reached[first - 1] if first else 0.0, 0.0)
        closes = min(reached[last - 1] + _MARGIN, start[path[last]] if last < len(path) else np.inf)
        yield path[first:last], samples[to_samples(opens) : to_samples(max(opens, closes))]
        first = last


def _whisper_odds(language: str, words: list[str], odds: Floats, clip: Samples) -> Floats:
    """Whisper judges each mark by those before it, so it reads again if its evidence has changed them."""
    whisper = load_whisper()
    sound, marks = whisper.encode(clip), _marks(odds)
    for _ in range(3):
        heard = whisper.odds(sound, language, words, marks)
        marks, earlier = _marks(_join(odds, heard)), marks
        if marks[:-1] == earlier[:-1]:
            break
    return heard


def _marks(odds: Floats) -> list[str]:
    return [
        "" if boundary < 0 else "," if continuation > 0 else "?" if question > 0 else "."
        for boundary, continuation, question in odds[:, : Odds.ACCENT].tolist()
    ]


def _join(odds: Floats, heard: Floats) -> Floats:
    ours, joined = odds[:, : Odds.ACCENT], odds.copy()
    joined[:, : Odds.ACCENT] = np.where(
        np.isnan(heard), ours, _OUR_WEIGHT * ours + _WHISPER_WEIGHT * heard + _SHIFT
    )
    return joined
