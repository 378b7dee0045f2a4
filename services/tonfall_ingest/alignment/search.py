"""Viterbi search in a band of states that moves with the sound: linear time, and a bounded trellis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tonfall._numeric.arrays import Floats, Indices
from tonfall_ingest.alignment.model import AcousticModel
from tonfall_ingest.alignment.network import PAUSE, UNKNOWN_PHONE, Network

_BLOCK = 64  # frames with one band
# The band's reach on both sides of the best state (a word has about 20), and what each state of progress is
# worth in choosing that one: in noise, waiting fits about as well as going on. A second try is bolder.
_TRIES = ((1000, 1.0), (4000, 4.0))
_UNDECIDED = 50  # blocks after which the path is settled
# Log likelihoods of a frame, against the phone without context that fits it best:
_WORST = -15.0  # a click or a wrong phone must not outweigh the rest of the word
_UNKNOWN = -3.0  # a word without a pronunciation
UNTRANSCRIBED = -5.0  # sound in a pause: noise, music, or speech that the transcript leaves out


@dataclass(frozen=True)
class Path:
    states: Indices
    """One for each frame."""
    fits: Floats
    """How well each frame fits its state's senone, as a log likelihood against the best plain phone."""


@dataclass(frozen=True)
class _Block:
    first: int
    """The band's first state."""
    choices: NDArray[np.int8]
    """For each frame and state, the source that the best path comes from."""
    fits: Floats
    columns: Indices
    """Each state's column in `fits`."""


def best_path(
    frames: Floats,
    network: Network,
    model: AcousticModel,
    reached: Callable[[int], None] = lambda frame: None,
) -> Path | None:
    """None if the sound ends before the words do. `reached` hears how far the search has come."""
    for reach, progress in _TRIES:
        if (path := _search(frames, network, model, reach, progress, reached)) or reach >= len(
            network.senones
        ):
            break
    return path


def _search(
    frames: Floats,
    network: Network,
    model: AcousticModel,
    reach: int,
    progress: float,
    reached: Callable[[int], None],
) -> Path | None:
    settled: list[Path] = []
    blocks: list[_Block] = []
    scores = np.full(len(network.senones), -np.inf, np.float32)
    scores[network.starts] = 0.0
    band, best = slice(0, 0), 0
    for at in range(0, len(frames), _BLOCK):
        reached(at)
        earlier, band = band, slice(max(band.start, best - reach), max(band.stop, best + reach))
        scores[earlier.start : band.start] = -np.inf
        blocks.append(_advance(scores[band], band, frames[at : at + _BLOCK], network, model))
        best = band.start + int((scores[band] + progress * np.arange(len(scores[band]))).argmax())
        if len(blocks) == 2 * _UNDECIDED:
            old, blocks = blocks[:_UNDECIDED], blocks[_UNDECIDED:]
            alive = band.start + np.flatnonzero(np.isfinite(scores[band]))
            origins = _origins(blocks, alive, network)
            origin = int(origins[alive == best][0])
            scores[alive[origins != origin]] = -np.inf
            settled.append(_trace(old, origin, network))
    end = max(network.ends, key=lambda state: float(scores[state]))
    if not np.isfinite(scores[end]):
        return None
    settled.append(_trace(blocks, end, network))
    return Path(np.concatenate([p.states for p in settled]), np.concatenate([p.fits for p in settled]))


def _advance(scores: Floats, band: slice, frames: Floats, network: Network, model: AcousticModel) -> _Block:
    """Carries the band's scores through the frames, in place."""
    senones, columns = np.unique(np.append(network.senones[band], model.plain_senones), return_inverse=True)
    columns, plain = columns[: len(scores)], columns[len(scores) :]
    fits = model.score(frames, senones)
    fits = np.maximum(fits - fits[:, plain].max(axis=1, keepdims=True), _WORST)
    gains = np.ascontiguousarray(fits[:, columns])
    pauses = network.words[band] == PAUSE
    gains[:, pauses] = np.maximum(gains[:, pauses], UNTRANSCRIBED)
    gains[:, network.phones[band] == UNKNOWN_PHONE] = _UNKNOWN
    sources = np.ascontiguousarray(network.sources[band].T) - band.start
    weights = np.ascontiguousarray(np.where(sources < 0, -np.inf, network.weights[band].T), np.float32)
    sources = np.maximum(sources, 0)
    ways = np.empty((len(frames), *sources.shape), np.float32)
    for way, gain in zip(ways, gains, strict=True):
        np.add(scores.take(sources), weights, out=way)
        np.add(way.max(axis=0), gain, out=scores)
    scores -= scores.max()
    stay, one, other = ways.transpose(1, 0, 2)
    choices = (np.maximum(one, other) > stay) * (1 + (other > one).astype(np.int8))
    return _Block(band.start, choices, fits, columns)


def _origins(blocks: list[_Block], states: Indices, network: Network) -> Indices:
    """Where the paths to these states were before the blocks."""
    for block in reversed(blocks):
        states, places = np.unique(states, return_inverse=True)
        for choices in block.choices[::-1]:
            states = network.sources[states, choices[states - block.first]]
        states = states[places]
    return states


def _trace(blocks: list[_Block], state: int, network: Network) -> Path:
    states, fits = [], []
    for block in reversed(blocks):
        for choices, fit in zip(block.choices[::-1], block.fits[::-1], strict=True):
            states.append(state)
            fits.append(fit[block.columns[state - block.first]])
            state = network.sources[state, choices[state - block.first]]
    return Path(np.array(states[::-1], np.intp), np.array(fits[::-1], np.float32))
