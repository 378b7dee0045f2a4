"""PocketSphinx's English acoustic model, read from its wheel: triphones with tied Gaussian mixtures.

Its decoder is not used: that adapts to what it heard before, and cannot align a long recording in pieces.
"""

import math
import struct
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats, Indices

STATES = 3
"""Of a phone, passed from left to right. A senone is the sound of one state."""
SILENCE = "SIL"
NO_POCKETSPHINX = (
    "PocketSphinx is not installed; run `pip install pocketsphinx`, which needs a C compiler "
    "where it has no wheel, or install Tonfall with Python 3.11 or 3.13"
)
_STREAMS, _GAUSSIANS, _WIDTH = 3, 128, 13
_WEIGHT_UNIT = 1024 * math.log(1.0001)  # a mixture weight is stored as a byte of negative logarithm
_LEAST_VARIANCE = 1e-4
_NEGLIGIBLE = -40.0  # log of a Gaussian's share; smaller numbers would be slow denormals
_AT_ONCE = 32  # senones; BLAS would start threads for a larger product, and gain nothing
_PHONE = np.dtype([("senones", "<i4"), ("matrix", "<i4"), ("place", "u1"), ("phones", "u1", 3)])


class AcousticModel:
    def __init__(self, folder: Path) -> None:
        self._read_phones((folder / "mdef").read_bytes())
        shape = (len(self.phones), _STREAMS, _GAUSSIANS, _WIDTH)
        means = _parameters(folder / "means", shape)
        variances = np.maximum(_parameters(folder / "variances", shape), _LEAST_VARIANCE)
        constant = (np.log(2 * np.pi * variances) + means**2 / variances).sum(axis=3, keepdims=True)
        # A log density is linear in a frame's squares, its values and 1.
        self._gaussians = np.concatenate([-0.5 / variances, means / variances, -0.5 * constant], axis=3)
        size = _STREAMS * _GAUSSIANS * len(self._codebooks)
        stored = np.frombuffer((folder / "sendump").read_bytes()[-size:], np.uint8)
        weights = stored.reshape(_STREAMS, _GAUSSIANS, -1).transpose(0, 2, 1)
        self._weights = np.exp(np.ascontiguousarray(weights, np.float32) * -_WEIGHT_UNIT)
        counts = _parameters(folder / "transition_matrices", (len(self.phones), STATES, STATES + 1))
        staying = (counts.diagonal(axis1=1, axis2=2) / counts.sum(axis=2)).ravel()
        self.staying: Floats = staying[self._codebooks * STATES + self._states]
        """For each senone, the probability that its state lasts another frame."""

    def _read_phones(self, data: bytes) -> None:
        at = 12 + struct.unpack_from("<i", data, 8)[0]
        plain, count, _, _, senones, _, sequences, _, nodes, _ = struct.unpack_from("<10i", data, at)
        names = data[at + 40 :].split(b"\0", plain)[:plain]
        self.phones = {name.decode(): number for number, name in enumerate(names)}
        at += 40 + math.ceil(sum(len(name) + 1 for name in names) / 4) * 4 + 8 * nodes
        table = np.frombuffer(data, _PHONE, count, at)
        sequence = np.frombuffer(data, "<u2", sequences * STATES, at + table.nbytes + 4).reshape(-1, STATES)
        self._senones = sequence[table["senones"]]
        self._triphones = np.zeros((4, plain, plain, plain), np.int32)
        self._triphones[table["place"][plain:], *table["phones"][plain:].T] = np.arange(plain, count)
        self._codebooks, self._states = np.zeros((2, senones), np.intp)
        self._codebooks[self._senones] = np.append(np.arange(plain), table["phones"][plain:, 0])[:, None]
        self._states[self._senones] = np.arange(STATES)
        self.plain_senones: Indices = self._senones[:plain].ravel().astype(np.intp)
        """Those of the phones without context."""

    def senones(self, left: str, phone: str, right: str, *, first: bool, last: bool) -> list[int]:
        """Of a phone between two others, which may be the `first` or `last` of its word."""
        found = self._triphones[:, self.phones[phone], self.phones[left], self.phones[right]]
        return list(self._senones[found[first + 2 * last] or found.max() or self.phones[phone]].tolist())

    def score(self, frames: Floats, senones: Indices) -> Floats:
        """Log likelihoods, with a row for each frame and a column for each senone."""
        values = frames.transpose(1, 2, 0)
        terms = np.concatenate([values**2, values, np.ones_like(values[:, :1])], axis=1)
        scores = np.empty((len(senones), len(frames)), np.float32)
        codebooks = self._codebooks[senones]
        for codebook in np.unique(codebooks):
            densities = self._gaussians[codebook] @ terms
            best = densities.max(axis=1, keepdims=True)
            shares = np.exp(np.maximum(densities - best, _NEGLIGIBLE))
            users = np.flatnonzero(codebooks == codebook)
            for at in range(0, len(users), _AT_ONCE):
                some = users[at : at + _AT_ONCE]
                scores[some] = (np.log(self._weights[:, senones[some]] @ shares) + best).sum(axis=0)
        return scores.T


def _parameters(path: Path, shape: tuple[int, ...]) -> Floats:
    """The numbers stand between a header and a checksum."""
    return np.frombuffer(path.read_bytes()[-4 * math.prod(shape) - 4 : -4], "<f4").reshape(shape)


@cache
def acoustic_model() -> AcousticModel:
    """Raises FileNotFoundError without PocketSphinx, which is left out where it has no wheel."""
    package = find_spec("pocketsphinx")
    if package is None or package.origin is None:
        raise FileNotFoundError(NO_POCKETSPHINX)
    return AcousticModel(Path(package.origin).parent / "model" / "en-us" / "en-us")
