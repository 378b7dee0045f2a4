"""Synthetic questions as waveforms: statements whose ends are resynthesised with a rise, or with a fall."""

import random
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import parselmouth
from parselmouth.praat import call

from tonfall._formats.corpus import Record
from tonfall._numeric.arrays import Floats
from tonfall.stage import RATE, Samples, to_samples
from tonfall_prosody.examples import unlabelled
from tonfall_prosody.features.track import FRAMES_A_SECOND, measure
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.training.data.corpora import SoundCorpora
from tonfall_prosody.training.data.recordings import decoded, speaker_of, through_poor_channel
from tonfall_prosody.training.data.splicing import Splice, redraw_end
from tonfall_prosody.training.sound.clips import Clip

_MOST = 700  # statements of one corpus
_MARGIN = 0.2  # seconds of sound after the last word


def make_tunes(corpora: SoundCorpora) -> Iterator[tuple[Clip, Samples]]:
    """Only the last word has a label, which says whether it rises. Falls are resynthesised too, so that
    the traces of resynthesis tell a model nothing. Where Praat finds no pulses, as in creak, it changes
    nothing, so some labels are wrong."""
    rng, numbers = random.Random(0), np.random.default_rng(0)
    for name, records in corpora.records.items():
        statements = [r for r in records if "audio" in r and r.get("mood", [None])[-1] == "statement"]
        for record in rng.sample(
            statements, min(len(statements), round(_MOST * min(corpora.shares[name], 1)))
        ):
            turn, samples = _last_words(record, corpora.folder / name, rng.choice((3, 4, 5, 7)))
            before, rising = turn.frames.copy(), rng.random() < 0.5
            if not redraw_end(turn, len(turn.end) - 1, rng, rising=rising):
                continue
            samples = _resynthesised(samples, before, turn.frames)
            if rng.random() < 0.3:
                samples = through_poor_channel(samples, numbers)
            turn.example.targets[-1, Odds.QUESTION] = rising
            source, times = (name, record["language"], speaker_of(record, name)), (turn.start, turn.end)
            start, end = (frames / FRAMES_A_SECOND for frames in times)
            yield Clip(*source, [], [len(end)], turn.example, start, end, measure(samples), "tune"), samples


def _last_words(record: Record, folder: Path, count: int) -> tuple[Splice, Samples]:
    start, end = np.array(record["start"][-count:]), np.array(record["end"][-count:])
    samples = decoded(folder / record["audio"])[to_samples(start[0]) : to_samples(end[-1] + _MARGIN)]
    track = measure(samples)
    frames = np.column_stack([track.pitch, track.periodicity, track.loudness, track.tilt])
    first, last = ((times - start[0]) * FRAMES_A_SECOND for times in (start, end))
    return Splice(unlabelled(record["words"][-count:]), first, last, frames), samples


def _resynthesised(samples: Samples, before: Floats, after: Floats) -> Samples:
    """With the pitch and loudness of the frames `after`, by Praat's overlap-add."""
    sound = parselmouth.Sound(samples.astype(float), RATE)
    tier, seconds = (
        call("Create PitchTier", "tune", 0, sound.duration),
        np.arange(len(after)) / FRAMES_A_SECOND,
    )
    for frame in np.flatnonzero(~np.isnan(after[:, 0]))[::-2]:
        call(tier, "Add point", seconds[frame], 2 ** (float(after[frame, 0]) / 12))
    manipulation = call(sound, "To Manipulation", 0.01, 60, 600)
    call([manipulation, tier], "Replace pitch tier")
    changed = call(manipulation, "Get resynthesis (overlap-add)").values[0]
    decibels = np.convolve(after[:, 2] - before[:, 2], np.full(5, 0.2), "same")
    louder: Samples = changed * 10 ** (np.interp(np.arange(len(changed)) / RATE, seconds, decibels) / 20)
    return louder.astype(np.float32)
