"""Pitch by the autocorrelation method of Boersma (1993), cleaned of creak and octave jumps."""

import itertools

import numpy as np

from tonfall._numeric.arrays import Floats, Indices

RATE = 8_000
WINDOW = 384  # samples: three periods of the lowest pitch
FFT = 512
_SHORTEST_LAG, _LONGEST_LAG = 12, 127  # 667 and 63 Hz
_CANDIDATES = 4
_VOICING = 0.45  # the periodicity at which voiced and unvoiced are equally likely
_OCTAVE_COST, _JUMP_COST, _SWITCH_COST = 0.02, 0.5, 0.16  # per octave, per octave, per change of voicing
_QUIET = -28.0  # dB below the loud frames at which periodicity starts to count for less

TAPER = np.hanning(WINDOW + 2)[1:-1].astype(np.float32)
_HERTZ = np.fft.rfftfreq(FFT, 1 / RATE)
# Rumble and fricatives both fake periodicity. Smooth peaks also interpolate better.
_BAND = ((_HERTZ > 45) / (1 + (_HERTZ / 1300) ** 4)).astype(np.float32)
_TAPER_CORRELATION = np.fft.irfft(np.abs(np.fft.rfft(TAPER, FFT)) ** 2)[: _LONGEST_LAG + 2]
_TAPER_CORRELATION = (_TAPER_CORRELATION / _TAPER_CORRELATION[0]).astype(np.float32)


def candidates(power: Floats) -> tuple[Floats, Floats]:
    """From each frame's power spectrum: likely pitches, in semitones above 1 Hz, and their strengths."""
    correlation = np.fft.irfft((power * _BAND).astype(np.complex64), FFT)[:, : _LONGEST_LAG + 2]
    correlation /= (correlation[:, :1] + 1e-20) * _TAPER_CORRELATION
    left, middle, right = (correlation[:, _SHORTEST_LAG + k : _LONGEST_LAG + k + 1] for k in (-1, 0, 1))
    peak = (middle > left) & (middle >= right)
    shift = np.where(peak, 0.5 * (left - right) / np.minimum(left - 2 * middle + right, -1e-9), 0)
    height = middle - 0.25 * (left - right) * shift
    height = np.where(height > 1, 1 / np.maximum(height, 1), height)
    octaves = np.log2(RATE / (np.arange(_SHORTEST_LAG, _LONGEST_LAG + 1, dtype=np.float32) + shift))
    merit = np.where(peak, height + _OCTAVE_COST * (octaves - 7), -1)
    best = np.argpartition(-merit, _CANDIDATES, axis=1)[:, :_CANDIDATES]
    return 12 * np.take_along_axis(octaves, best, 1), np.take_along_axis(merit, best, 1)


def choose(pitches: Floats, strengths: Floats, level: Floats) -> tuple[Floats, Floats]:
    """The best path through the candidates: pitch (NaN if unvoiced) and periodicity.

    `level` is each frame's loudness in dB, relative to the loud frames around it.
    """
    unvoiced = _unvoiced(level)
    # A frame that is plainly unvoiced cuts the search, so only the stretches between need it.
    open_frames = np.flatnonzero(strengths.max(axis=1) > unvoiced - 2 * _SWITCH_COST)
    pitch = np.full(len(level), np.nan, np.float32)
    if len(open_frames):
        state = _viterbi(pitches[open_frames], strengths[open_frames], unvoiced[open_frames], open_frames)
        voiced = state < _CANDIDATES
        pitch[open_frames[voiced]] = pitches[open_frames[voiced], state[voiced]]
    periodicity = np.clip(strengths.max(axis=1), 0, 1)
    return _clean(pitch, periodicity, level), periodicity


class LivePath:
    """`choose` for sound as it arrives: the path is settled at the end of each block, and is not cleaned."""

    def __init__(self, block: int) -> None:
        self._block = block
        self._pitches = np.zeros((1, _CANDIDATES), np.float32)
        self._total = np.append(np.full(_CANDIDATES, -1), 0)

    def __call__(self, pitches: Floats, strengths: Floats, level: Floats) -> tuple[Floats, Floats]:
        """Takes a whole number of blocks."""
        before = np.concatenate([self._pitches, pitches[:-1]])
        gains = np.full((len(level), _CANDIDATES + 1, _CANDIDATES + 1), -_SWITCH_COST)
        gains[:, :-1, :-1] = np.abs(before[:, :, None] - pitches[:, None, :]) * (-_JUMP_COST / 12)
        gains[:, -1, -1] = 0
        gains += np.column_stack([strengths, _unvoiced(level)])[:, None, :]
        totals = np.empty((len(level) + 1, _CANDIDATES + 1))
        totals[0] = self._total
        for options, total, following in zip(gains, totals[:, :, None], totals[1:], strict=False):
            options += total
            np.maximum.reduce(options, out=following)
        self._pitches, self._total = pitches[-1:], totals[-1] - totals[-1].max()
        back, states = gains.argmax(axis=1).tolist(), totals[1:].argmax(axis=1).tolist()
        for frame in reversed(range(len(states))):
            if frame % self._block:
                states[frame - 1] = back[frame][states[frame]]
        choices = np.column_stack([pitches, np.full(len(level), np.nan)])
        return choices[np.arange(len(level)), states], np.clip(strengths.max(axis=1), 0, 1)


def _unvoiced(level: Floats) -> Floats:
    return _VOICING + np.maximum(0, _QUIET - level) / 15


def _viterbi(pitches: Floats, strengths: Floats, unvoiced: Floats, frames: Indices) -> Indices:
    """Searches all stretches of consecutive frames side by side. The last state is unvoiced."""
    local = np.column_stack([strengths, unvoiced])
    starts = np.flatnonzero(np.diff(frames, prepend=-2) > 1)
    lengths = np.diff(starts, append=len(frames))
    order = np.argsort(-lengths)
    starts, lengths = starts[order], lengths[order]
    edge = np.append(np.full(_CANDIDATES, _SWITCH_COST), 0).astype(np.float32)
    cost = np.empty((len(frames), _CANDIDATES + 1, _CANDIDATES + 1), np.float32)
    cost[:, -1, :] = cost[:, :, -1] = edge
    cost[1:, :-1, :-1] = np.abs(pitches[:-1, :, None] - pitches[1:, None, :]) * (_JUMP_COST / 12)
    total, back = local[starts] - edge, np.zeros(local.shape, np.intp)
    running = np.searchsorted(-lengths, -np.arange(lengths[0])).tolist()
    for step, count in enumerate(running[1:], 1):
        at = starts[:count] + step
        options = total[:count, :, None] - cost[at]
        back[at] = options.argmax(axis=1)
        total[:count] = options.max(axis=1) + local[at]
    current, state = (total - edge).argmax(axis=1), np.zeros(len(frames), np.intp)
    for step, count in reversed(list(enumerate(running))):
        at = starts[:count] + step
        state[at] = current[:count]
        current[:count] = back[at, current[:count]]
    return state


def _clean(pitch: Floats, periodicity: Floats, level: Floats) -> Floats:
    """Drops runs that are too slight to trust, and moves or drops those that leap from their neighbours."""
    voiced = np.flatnonzero(~np.isnan(pitch))
    breaks = np.flatnonzero((np.diff(voiced) > 1) | (np.abs(np.diff(pitch[voiced])) > 3.5)) + 1
    runs = [run for run in np.split(voiced, breaks) if len(run) >= 4]
    # Hum, echo and breath after the last word would otherwise hide how it ended.
    runs = [
        run for run in runs if len(run) >= 25 or (periodicity[run].mean() > 0.6 and level[run].max() > -22)
    ]
    middles = [
        float(np.median(pitch[np.concatenate(runs[max(0, place - 12) : place + 13])]))
        for place in range(0, len(runs), 4)
    ]
    offsets = [float(pitch[run].mean()) - middles[place // 4] for place, run in enumerate(runs)]
    # A run is sound if it comes near the voice's middle, or is long and not far off.
    sound = [
        abs(offset) < 6 or (len(run) >= 25 and abs(offset) < 15)
        for run, offset in zip(runs, offsets, strict=True)
    ]
    # A voice gets further out by gliding, or across a consonant. Creak and whistles get there at once.
    smooth = []
    for a, b in itertools.pairwise(runs):
        gap, clear = int(b[0] - a[-1]), len(b) >= 6 and periodicity[b].mean() > 0.75
        smooth.append(
            abs(pitch[a[-1]] - pitch[b[0]]) < 5.5 + min(gap * (1.5 if clear else 0.35), 11 if clear else 5.5)
        )
    for place in [*range(len(smooth)), *reversed(range(len(smooth)))]:
        if smooth[place] and (sound[place] or sound[place + 1]):
            sound[place] = sound[place + 1] = True
    cleaned = np.full_like(pitch, np.nan)
    for run, offset, kept in zip(runs, offsets, sound, strict=True):
        if kept or offset < 0:
            # Creak is low, but not an octave low.
            cleaned[run] = pitch[run] + (0 if kept else min(12, -offset - 3))
    return cleaned
