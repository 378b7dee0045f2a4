"""Training `accurate`'s probe on Whisper's states, and labelling the recordings with it for `default`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid
from tonfall.stage import Samples
from tonfall_prosody.models.accurate.listening import Whisper
from tonfall_prosody.models.accurate.pretrained import fingerprint
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.words import WordModel
from tonfall_prosody.models.words.inputs import side_inputs
from tonfall_prosody.training.data.turns import Recordings
from tonfall_prosody.training.sound.clips import Clip
from tonfall_prosody.training.sound.folds import ALWAYS_SEEN, FOLDS

_WHISPER, _LAYERS, _PROBED = "openai/whisper-base", 6, 5
_DECAY = 600.0  # against the summed loss
_TEACHER_SHARE = 0.3  # of a label; under a half, so that the label still says which side it is on


@dataclass(frozen=True)
class FittedProbe:
    weights: Floats
    header: dict[str, Any]
    unseen: Floats
    """For each word of the clips: the odds of a probe that has not heard its speaker."""
    marks: Floats
    """Likewise: what the decoder has `Heard`."""


def listen_to(
    clips: Iterable[tuple[Clip, Samples]], words: Mapping[str, WordModel]
) -> tuple[list[Clip], Floats, Floats]:
    """The clips, and the `states` and `marks` that Whisper has `Heard` of all their words."""
    whisper = Whisper(_WHISPER, _LAYERS, _PROBED)
    kept, states, marks = [], [], []
    for clip, samples in clips:
        writing = words[clip.language].outputs(clip.hypotheses, side_inputs(clip.hypotheses))
        windows = list(
            whisper.listen(samples, (clip.start, clip.end), clip.hypotheses, writing, clip.language)
        )
        order = np.concatenate([heard.places for heard in windows]).argsort()
        kept.append(clip)
        states.append(np.vstack([heard.states for heard in windows])[order].astype(np.float16))
        marks.append(np.vstack([heard.marks for heard in windows])[order])
    return kept, np.vstack(states), np.vstack(marks)


def fit_probe(
    clips: Sequence[Clip], states: Floats, marks: Floats, speakers: Mapping[str, int]
) -> FittedProbe:
    """A logistic regression for each fold of `speakers` that is left out, and their mean."""
    sizes, codes = [len(clip.start) for clip in clips], sorted({clip.language for clip in clips})
    folds = np.repeat([speakers[clip.speaker] for clip in clips], sizes)
    targets = np.vstack([clip.example.targets for clip in clips])
    targets[np.cumsum(sizes) - 1, : Odds.QUESTION] = np.nan  # that a clip ends there tells nothing
    inputs = torch.from_numpy(states).float()
    mean, deviation = inputs.mean(dim=0), inputs.std(dim=0) + 1e-3
    inputs.sub_(mean).div_(deviation)
    spoken = torch.from_numpy(np.repeat([codes.index(clip.language) for clip in clips], sizes))
    fits = [
        _regression(inputs, spoken, np.where(folds[:, None] == fold, np.nan, targets))
        for fold in range(FOLDS)
    ]
    odds = np.stack([(inputs @ weights + shifts[spoken]).numpy() for weights, shifts in fits])
    unseen = np.where(folds[:, None] == ALWAYS_SEEN, odds.mean(axis=0), odds[folds, np.arange(len(folds))])
    weights, shifts = (torch.stack(parts).mean(dim=0) for parts in zip(*fits, strict=True))
    weights = weights / deviation[:, None]
    by_language = dict(zip(codes, (shifts - mean @ weights).tolist(), strict=True))
    whisper = {
        "encoder": _WHISPER,
        "layers": _LAYERS,
        "probed": _PROBED,
        "fingerprint": fingerprint(_WHISPER),
    }
    return FittedProbe(weights.numpy(), {"shifts": by_language, **whisper}, unseen, marks)


def _regression(
    inputs: torch.Tensor, spoken: torch.Tensor, targets: Floats
) -> tuple[torch.Tensor, torch.Tensor]:
    labels = torch.from_numpy(targets).float()
    known, labels = ~labels.isnan(), labels.nan_to_num()
    weights = torch.zeros(inputs.shape[1], PROSODIC, requires_grad=True)
    shifts = torch.zeros(int(spoken.max()) + 1, PROSODIC, requires_grad=True)
    scale = known.sum(dim=0).clamp(min=1)  # each decision's mean loss, so that all converge alike
    optimiser = torch.optim.LBFGS([weights, shifts], max_iter=70, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        odds = inputs @ weights + 5 * shifts[spoken]
        losses = (functional.binary_cross_entropy_with_logits(odds, labels, reduction="none") * known).sum(
            dim=0
        )
        total = ((losses + _DECAY / 2 * weights.square().sum(dim=0)) / scale).sum()
        total.backward()
        return total

    optimiser.step(loss)
    return weights.detach(), 5 * shifts.detach()


def taught(sounds: Mapping[str, Recordings], clips: Sequence[Clip], odds: Floats) -> dict[str, Recordings]:
    """The recordings with inner boundaries moved towards the probe's, and its accents where they have none.

    A script's punctuation is not quite what its reader spoke, and few corpora mark accents.
    """
    copies = {name: replace(corpus, recordings=list(corpus.recordings)) for name, corpus in sounds.items()}
    first = 0
    for clip in clips:
        for place in clip.places:
            recording = sounds[clip.corpus].recordings[place]
            example, heard = recording.example[:], sigmoid(odds[first : first + len(recording.example.words)])
            first += len(heard)
            if clip.condition in ("clean", "channel"):
                boundaries, accents = example.targets[:-1, Odds.BOUNDARY], example.targets[:, Odds.ACCENT]
                boundaries += _TEACHER_SHARE * (heard[:-1, Odds.BOUNDARY] - boundaries)
                np.copyto(accents, heard[:, Odds.ACCENT], where=np.isnan(accents))
                copies[clip.corpus].recordings[place] = replace(recording, example=example)
    return copies
