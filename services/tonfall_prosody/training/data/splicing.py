"""Synthetic turns, made by editing measured tracks.

The corpora with sound are mostly single read statements. A model fitted to them as they stand learns that
a pause is a boundary and that nobody asks anything. So sentences are joined with and without pauses, pauses
are put inside clauses, and ends are redrawn as rises and falls.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tonfall._numeric.arrays import Floats, Times
from tonfall_prosody.examples import Example
from tonfall_prosody.features.track import FRAMES_A_SECOND, Track
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.training.data.recordings import Recording

_PITCH, _PERIODICITY, _LOUDNESS = range(3)


@dataclass
class Splice:
    example: Example
    start: Times
    """In frames."""
    end: Times
    frames: Floats
    """One row a frame, with the columns of a Track."""

    def track(self) -> Track:
        """A view: later changes to pitch and loudness show in it."""
        return Track(*self.frames.T)

    def retime(self, first: int, last: int, size: int) -> None:
        """Stretch or squeeze the frames from `first` to `last` to a new number."""
        taken = np.linspace(first, last, size, endpoint=False).astype(int)
        old, new = (
            [0, first, last, len(self.frames)],
            [0, first, first + size, len(self.frames) - last + first + size],
        )
        self.frames = np.vstack([self.frames[:first], self.frames[taken], self.frames[last:]])
        self.start, self.end = np.interp(self.start, old, new), np.interp(self.end, old, new)


def splice(recordings: Sequence[Recording], rng: random.Random) -> Splice:
    """One speaker's recordings as one turn, varied in pauses, rate and range."""
    version = int(rng.random() < 0.35)
    pieces = [_piece(_shortened(recording, rng), version) for recording in recordings]
    hurried = rng.random() < 0.3
    lead = _silence(pieces[0][1], rng.choice((1, 5, 20, 50)), rng)
    example, frames, starts, ends, at = pieces[0][0].example[:0], [lead], [], [], len(lead)
    for piece, floor in pieces:
        gap = rng.choice((0, rng.randint(1, 20))) if hurried else round(rng.lognormvariate(3.5, 0.7))
        frames += [piece.frames, _silence(floor, gap, rng)]
        starts.append(piece.start + at)
        # An aligner leaves a varying share of the silence in the word before it.
        ends.append(np.append(piece.end[:-1], piece.end[-1] + min(gap, rng.choice((0, 0, 4, 10)))) + at)
        example, at = example + piece.example, at + len(piece.frames) + gap
    turn = Splice(example, np.concatenate(starts), np.concatenate(ends), np.vstack(frames))
    if rng.random() < 0.35:
        _hesitate(turn, pieces[0][1], rng)
    if hurried:
        _close_pauses(turn, rng)
    turn.retime(0, len(turn.frames), max(2, round(len(turn.frames) * rng.uniform(0.75, 1.15))))
    turn.frames[:, _PITCH] *= rng.lognormvariate(0.05, 0.25)
    return turn


def _shortened(recording: Recording, rng: random.Random) -> Recording:
    """Dialogue is full of short and verbless sentences, so some statements keep only their last words."""
    if rng.random() > 0.2 or recording.example.targets[-1, Odds.QUESTION] != 0:
        return recording
    kept = slice(-rng.randint(2, 5), None)
    return replace(
        recording, example=recording.example[kept], start=recording.start[kept], end=recording.end[kept]
    )


def _piece(recording: Recording, version: int) -> tuple[Splice, Floats]:
    """The recording less its outer silence, with its middle pitch near 0; and its quietest frames."""
    track = recording.tracks[version]
    frames = np.column_stack([track.pitch, track.periodicity, track.loudness, track.tilt])
    if len(voiced := track.pitch[~np.isnan(track.pitch)]):
        frames[:, _PITCH] -= np.median(voiced)
    start, end = recording.start * FRAMES_A_SECOND, recording.end * FRAMES_A_SECOND
    floor = frames[np.argsort(track.loudness)[: max(3, len(frames) // 15)]]
    floor[:, _PITCH] = np.nan
    sounding = np.flatnonzero(track.loudness[: int(end[-1])] > max(-35, floor[-1, _LOUDNESS] + 4))
    first = min(int(start[0]), len(frames) - 1)
    last = int(max(sounding[-1] + 2 if len(sounding) else end[-1], start[-1] + 8))
    frames = frames[first:last]
    start, end = (np.clip(times - first, 0, len(frames)) for times in (start, end))
    return Splice(recording.example, start, end, frames), floor


def _silence(floor: Floats, size: int, rng: random.Random) -> Floats:
    return floor[np.array(rng.choices(range(len(floor)), k=min(size, 200)), int)]


def _hesitate(turn: Splice, floor: Floats, rng: random.Random) -> None:
    for place in np.flatnonzero(turn.example.targets[:-1, Odds.BOUNDARY] < 0.5):
        if rng.random() < 0.05:
            first, last = int((turn.start[place] + turn.end[place]) / 2), int(turn.end[place])
            if rng.random() < 0.5 and 0 < first < last < len(turn.frames):
                turn.retime(first, last, round((last - first) * rng.uniform(1.3, 2.5)))
            at, pause = int(turn.end[place]), _silence(floor, round(rng.lognormvariate(3.1, 0.6)), rng)
            turn.frames = np.vstack([turn.frames[:at], pause, turn.frames[at:]])
            turn.start[place + 1 :] += len(pause)
            turn.end[place + 1 :] += len(pause)


def _close_pauses(turn: Splice, rng: random.Random) -> None:
    for place in range(len(turn.start) - 1):
        first, last = int(turn.end[place]), int(turn.start[place + 1])
        if last - first > 5 and first > 0 and rng.random() < 0.5:
            turn.retime(first, last, 1)


def ends_high(turn: Splice, place: int) -> bool:
    pitch = turn.frames[: int(turn.end[place]) + 1, _PITCH]
    voiced = pitch[~np.isnan(pitch)]
    return len(voiced) > 15 and bool(
        voiced[-4:].mean() > max(np.median(voiced[-150:]), voiced[-30:].min() + 1) + 1.5
    )


def redraw_end(turn: Splice, place: int, rng: random.Random, *, rising: bool) -> bool:
    """Give a word a final rise or fall. Falls are drawn too, so that being drawn tells the model nothing."""
    pitch = turn.frames[: int(turn.end[place]) + 1, _PITCH]
    voiced = np.flatnonzero(~np.isnan(pitch))
    if len(voiced) < 15 or voiced[-1] < turn.start[place] + 4:
        return False
    # The movement starts at the last accent, which can lie well before the end.
    length = rng.uniform(*rng.choice(((10, 25), (15, 40), (15, 40), (30, 70), (60, 140))))
    drawn = voiced[voiced >= min(voiced[-1] - length, voiced[-8])]
    along, length = drawn - drawn[0], drawn[-1] - drawn[0]
    middle, before = float(np.median(pitch[voiced[-150:]])), float(pitch[drawn[0]])
    if rising:
        turning = middle + rng.uniform(-3, 1)
        goal = max(turning + 3 + 14 * rng.random() ** 1.5, middle + 2)
    else:
        turning, goal = middle + rng.uniform(-1, 10), middle - rng.uniform(1, 7)
    knee = min(length * rng.uniform(0.1, 0.5 if rising else 0.65), rng.uniform(8, 25))
    # After an early accent the voice moves most of the way at once, and then stays high or low.
    shelf = min(knee + rng.uniform(12, 35), length * rng.uniform(0.8, 0.99))
    level = turning + (goal - turning) * (rng.uniform(0.5, 0.95) if shelf < 0.8 * length else 0.95)
    shape = np.interp(along, [0, knee, shelf, length], [before, turning, level, goal])
    # The recording's own small movements stay on top of the new shape.
    ripple = pitch[drawn] - np.convolve(np.pad(pitch[drawn], 3, mode="edge"), np.full(7, 1 / 7), "valid")
    pitch[drawn] = shape + np.clip(ripple, -1, 1)
    # A statement fades, and a rise keeps some of its strength.
    quiet = np.minimum(turn.frames[drawn, _LOUDNESS] + 6, 0)
    turn.frames[drawn, _LOUDNESS] -= quiet * rng.uniform(0, 0.7 if rising else 0.4)
    turn.frames[drawn, _PERIODICITY] += (0.97 - turn.frames[drawn, _PERIODICITY]) * rng.uniform(0, 0.8)
    return True


def mistrack_end(turn: Splice, place: int, rng: random.Random) -> None:
    """Creak at a word's end, as the tracker can report it: no pitch, or a sudden higher one."""
    voiced = np.flatnonzero(~np.isnan(turn.frames[: int(turn.end[place]) + 1, _PITCH]))
    last = voiced[-rng.randint(4, 14) :]
    turn.frames[last, _PITCH] += rng.choice((np.nan, rng.uniform(4, 12)))
    turn.frames[last, _PERIODICITY] *= rng.uniform(0.6, 1)


def blur_times(start: Times, end: Times, rng: random.Random) -> tuple[Times, Times]:
    """Times in seconds as some recognisers give them: with pauses counted into words, or on a coarse grid."""
    start, end, draw = start.copy(), end.copy(), rng.random()
    if draw < 0.15:
        swallowed = np.flatnonzero(start[1:] - end[:-1] < rng.uniform(0.3, 1.5))
        meeting = end[swallowed] + (start[swallowed + 1] - end[swallowed]) * rng.choice((0, 0.5, 1, 1))
        end[swallowed] = start[swallowed + 1] = meeting
    if draw < 0.05 or draw > 0.93:
        grid = rng.choice((0.04, 0.08, 0.1))
        start, end = np.round(start / grid) * grid, np.round(end / grid) * grid
    return start, end
