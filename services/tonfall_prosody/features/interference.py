"""Signs that the sound round a word holds more than its speaker: a second voice, noise or music."""

import numpy as np

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall_prosody.features.acoustics import window_sums
from tonfall_prosody.features.track import FRAMES_A_SECOND, Track

COUNT = 6
_NEAR = 400  # frames on each side
_SLACK = 8  # frames by which a word's sound may outlast its given times


def interference(track: Track, start: Times, end: Times, path: Indices) -> Floats:
    """One row a word. Each column is about 0 to 1, and the higher, the worse the sound."""
    size = len(track.pitch)
    first, last = (np.round(times * FRAMES_A_SECOND).astype(np.intp) for times in (start, end))
    steps = np.zeros(size + 1)
    np.add.at(steps, (first[path] - _SLACK).clip(0, size), 1)
    np.add.at(steps, (last[path] + _SLACK).clip(0, size), -1)
    between, voiced, loud = steps.cumsum()[:-1] == 0, ~np.isnan(track.pitch), track.loudness > -12
    near = (last - _NEAR).clip(0, size), (last + _NEAR).clip(0, size)

    def share(values: Floats, among: Floats) -> Floats:
        """Where there are few such frames, it tends to 0."""
        return window_sums(values * among, *near) / (window_sums(among, *near) + 20)

    everywhere = np.ones(size, bool)
    columns = [
        share(voiced, between),
        share(np.clip(track.loudness / 35 + 1, 0, 1), between),
        share(np.clip(track.loudness / 30 + 1, 0, 1), ~voiced),
        1 - np.minimum(5 * share(track.loudness < -25, everywhere) + 50 / (near[1] - near[0] + 50), 1),
        3 * share(1 - track.periodicity, loud),
        20 * share(np.abs(np.diff(track.pitch, prepend=np.nan)) > 2.5, voiced),
    ]
    return np.column_stack(columns).clip(0, 1.5).astype(np.float32)
