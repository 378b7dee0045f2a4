"""The paper's feature vector at each word's end, over two words and two syllables to either side."""

from dataclasses import dataclass

import numpy as np

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall_prosody.features.acoustics import Contours, window_sums
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.features.timing import usual_durations
from tonfall_prosody.features.track import FRAMES_A_SECOND, Track
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses

_ACROSS = np.linspace(0, 1, 12)
# Regression windows, in frames from the word's end.
_WINDOWS = np.array(
    [
        (-10, 0),
        (-20, 0),
        (-35, 0),
        (-60, 0),
        (-100, 0),
        (-40, -15),
        (-15, 15),
        (0, 15),
        (0, 30),
        (0, 60),
        (-50, 50),
    ]
)
_HERE = 2  # the column of the word itself, and of its last syllable, among the five


@dataclass(frozen=True)
class _Units:
    """Words or syllables. A last row stands for the neighbour that is not there."""

    start: Times
    end: Times
    usual: Times
    """The duration to expect at the speaker's rate."""
    around: Indices
    """For each hypothesis: the five units around its end."""

    def gather(self, columns: list[Floats]) -> Floats:
        """From one value a unit to five a hypothesis, and 0 for a missing neighbour."""
        table = np.vstack([np.column_stack(columns), np.zeros(len(columns))])
        return table[self.around].reshape(len(self.around), -1)

    def positions(self, times: Times, reference: Times) -> Floats:
        return np.where(self.around == NO_WORD, 0, np.clip(times[self.around] - reference[:, None], -2, 2))


def _around(centre: Indices, before: Indices, after: Indices) -> Indices:
    before, after = np.append(before, NO_WORD), np.append(after, NO_WORD)
    return np.column_stack(
        [before[before[centre]], before[centre], centre, after[centre], after[after[centre]]]
    )


def feature_groups(
    hypotheses: Hypotheses, start: Times, end: Times, track: Track | None, syllabify: Syllabifier
) -> dict[str, Floats]:
    """The groups of the paper's Table IV. Without sound, `pitch` and `energy` are 0."""
    before, after = hypotheses.before, hypotheses.after
    usual, rate = usual_durations(hypotheses, start, end)
    words = _Units(start, end, usual, _around(np.arange(len(start)), before, after))
    sound = Contours(track or Track(*np.full((4, 1), [[np.nan], [0], [0], [0]], np.float32)))
    syllables, flags = _syllables(hypotheses, words, syllabify, sound if track else None)
    shapes = [_shapes(units, sound, end) for units in (words, syllables)]
    gaps = np.where(after == NO_WORD, 0, np.clip(start[after] - end, 0, 1.5))
    middle = sound.inside((start + end) / 2 * FRAMES_A_SECOND)
    silence = (
        window_sums(sound.silent, middle, np.where(after == NO_WORD, middle, middle[after])) / FRAMES_A_SECOND
    )
    pauses = words.gather([np.log1p(10 * gaps), np.log1p(10 * np.minimum(silence, 1.5))])
    heard = float(track is not None)
    groups = {
        "duration": [_durations(words), _durations(syllables), heard * shapes[1]["nucleus"]],
        "pitch": [
            heard * part
            for part in (
                *(s["pitch"] for s in shapes),
                _voicing(words, sound),
                _slopes(sound.pitch, sound, end),
            )
        ],
        "energy": [
            heard * part for part in (*(s["energy"] for s in shapes), _slopes(sound.loudness, sound, end))
        ],
        "pause": [pauses[:, 2 * (_HERE - 1) : 2 * (_HERE + 2)], np.full(len(start), heard)],
        "speaking rate": [rate, np.full(len(start), rate.mean())],
        "flags": [flags],
    }
    return {name: np.column_stack(parts).astype(np.float32) for name, parts in groups.items()}


def _syllables(
    hypotheses: Hypotheses, words: _Units, syllabify: Syllabifier, sound: Contours | None
) -> tuple[_Units, Floats]:
    found = syllabify.divide(hypotheses)
    sizes = np.array([len(word.cuts) - 1 for word in found])
    owner, last = np.repeat(np.arange(len(found)), sizes), np.cumsum(sizes) - 1
    first, places = last - sizes + 1, np.arange(sizes.sum())
    opens, closes = (
        np.array([cut for word in found for cut in word.cuts[part]]) for part in (slice(-1), slice(1, None))
    )
    length = (words.end - words.start)[owner]
    start, end = words.start[owner] + opens * length, words.start[owner] + closes * length
    final = np.isin(places, last)
    if sound is not None:
        # Spelling places a cut only roughly, so it moves to the dip in loudness nearby.
        loose = np.flatnonzero(~final & ~np.array([word.timed for word in found])[owner])
        reach = np.minimum(end[loose] - start[loose], end[loose + 1] - start[loose + 1])
        tried = end[loose, None] + reach[:, None] * np.linspace(-0.4, 0.4, 9)
        dip = sound.loudness[sound.inside(tried * FRAMES_A_SECOND)].argmin(axis=1)
        end[loose] = start[loose + 1] = tried[np.arange(len(loose)), dip]
    before, after = places - 1, places + 1
    before[first] = np.append(last, NO_WORD)[hypotheses.before]
    after[last] = np.append(first, NO_WORD)[hypotheses.after]
    units = _Units(start, end, words.usual[owner] / sizes[owner], _around(last, before, after))
    stressed = np.isin(places, first + [word.stressed for word in found])
    return units, units.gather([stressed, final, np.ones(len(places))])


def _durations(units: _Units) -> Floats:
    duration = np.clip(units.end - units.start, 0.02, 2)
    return units.gather([duration, np.log(duration / units.usual)])


def _shapes(units: _Units, sound: Contours, reference: Times) -> dict[str, Floats]:
    """Extremes and means in each unit, with their positions."""
    times = units.start[:, None] + (units.end - units.start)[:, None] * _ACROSS
    frames, rows = sound.inside(times * FRAMES_A_SECOND), np.arange(len(times))
    pitch, loudness = sound.pitch[frames], sound.loudness[frames]
    near = sound.inside(frames[:, 0] - 60), sound.inside(frames[:, -1] + 60)
    level = window_sums(sound.loudness, *near) / np.maximum(near[1] - near[0], 1)
    peak, mean = loudness.max(axis=1), loudness.mean(axis=1)
    # The nucleus is taken to be what is voiced and within 6 dB of the syllable's peak.
    nucleus = (sound.voiced[frames] & (loudness > peak[:, None] - 0.6)).mean(axis=1) * (
        units.end - units.start
    )
    extremes = [
        units.positions(times[rows, at], reference) for at in (pitch.argmin(axis=1), pitch.argmax(axis=1))
    ]
    loudest = units.positions(times[rows, loudness.argmax(axis=1)], reference)
    return {
        "pitch": np.hstack([units.gather([pitch.min(axis=1), pitch.max(axis=1)]), *extremes]),
        "energy": np.hstack([units.gather([peak, peak - level, mean, mean - level]), loudest]),
        "nucleus": units.gather([np.minimum(nucleus, 1), np.minimum(nucleus / units.usual, 3)]),
    }


def _voicing(words: _Units, sound: Contours) -> Floats:
    """The last pitch of this word and the one before, the first of this and the next, and where."""
    offset = sound.last_voice[sound.inside(words.end * FRAMES_A_SECOND)]
    onset = sound.next_voice[sound.inside(words.start * FRAMES_A_SECOND)]
    parts = []
    for frames, columns in ((offset, [_HERE - 1, _HERE]), (onset, [_HERE, _HERE + 1])):
        parts += [words.gather([sound.pitch[frames]])[:, columns]]
        parts += [words.positions(frames / FRAMES_A_SECOND, words.end)[:, columns]]
    return np.hstack(parts)


def _slopes(contour: Floats, sound: Contours, reference: Times) -> Floats:
    """How far the regression line moves across each window."""
    offsets = _WINDOWS[:, :1] + (_WINDOWS[:, 1:] - _WINDOWS[:, :1]) * _ACROSS
    values = contour[sound.inside(reference[:, None, None] * FRAMES_A_SECOND + offsets)]
    centred = _ACROSS - 0.5
    return values @ centred / (centred @ centred)
