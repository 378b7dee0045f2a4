"""The steps that make the sound model and the probe: clips, probe, networks, and how far to trust each."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tonfall._numeric.arrays import Floats, Weights
from tonfall.stage import save_model
from tonfall_prosody.features.interference import interference
from tonfall_prosody.models.files import FORMAT
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.sound import SOUND_FILE, SoundModel
from tonfall_prosody.models.words import read_word_model, word_file
from tonfall_prosody.models.words.inputs import side_inputs
from tonfall_prosody.training.data.corpora import SoundCorpora
from tonfall_prosody.training.data.turns import Recordings, TrainingTurn, TurnSampler
from tonfall_prosody.training.sound.clips import Clip, make_clips
from tonfall_prosody.training.sound.folds import ALWAYS_SEEN, speaker_folds
from tonfall_prosody.training.sound.model import sample_of, save_sound_model, train_networks, unseen_odds
from tonfall_prosody.training.sound.trust import fit_combination, fit_trust

if TYPE_CHECKING:
    from tonfall_prosody.training.sound.probe import FittedProbe

logger = logging.getLogger("tonfall")
_EPOCHS, _ROUNDS = 10, 2  # making the turns takes longer than learning from them, so each epoch is used twice
_TUNE_WEIGHT = 0.03  # half of the resynthesised tunes are questions, and far fewer real sentences are


def train_sound_models(
    corpora: SoundCorpora,
    sounds: Mapping[str, Recordings],
    sampler: TurnSampler,
    output: Path,
    *,
    accurate: bool,
) -> None:
    """The word models must be in `output`. With `accurate`, the probe is trained first, and teaches."""
    logger.info("making clips")
    folds = speaker_folds(sounds)
    if not accurate:
        train_sound_model(
            [clip for clip, _ in make_clips(corpora)], sounds, folds, sampler, output / SOUND_FILE
        )
        return
    from tonfall_prosody.training.sound.probe import fit_probe, listen_to, taught
    from tonfall_prosody.training.sound.tunes import make_tunes

    words = {code: read_word_model(output / word_file(code)) for code in corpora.languages}
    clips, states, marks = listen_to(chain(make_clips(corpora), make_tunes(corpora)), words)
    probe = fit_probe(clips, states, marks, folds)
    sounds, joined = taught(sounds, clips, probe.unseen), [clip for clip in clips if clip.places]
    members = train_sound_model(joined, sounds, folds, sampler, output / SOUND_FILE)
    combine_probe(probe, clips, _turns(clips, sounds, sampler), members, folds, output)


def train_sound_model(
    clips: Sequence[Clip],
    sounds: Mapping[str, Recordings],
    folds: Mapping[str, int],
    sampler: TurnSampler,
    path: Path,
) -> list[Weights]:
    turns = _turns(clips, sounds, sampler)
    heard = [corpus for corpus in sounds.values() if corpus.recordings[0].tracks]
    # Only the clips have another voice, loud noise or music, so each epoch has some of them.
    mixed = [sample_of(turn) for turn in turns]
    epochs = [[*map(sample_of, sampler.draw(heard)), *mixed[epoch % 4 :: 4]] for epoch in range(_EPOCHS)]
    members = train_networks(_ROUNDS * epochs, folds)
    base, change, signs = (
        np.vstack(part) for part in zip(*(_unseen(members, t, folds) for t in turns), strict=True)
    )
    trust = fit_trust(base, change, signs, _unseen_targets(clips, folds))
    logger.info("sound: %s", trust)
    save_sound_model(path, members, {"questions": sampler.questions, **trust})
    return members


def combine_probe(
    probe: "FittedProbe",
    clips: Sequence[Clip],
    turns: Sequence[TrainingTurn],
    members: Sequence[Weights],
    folds: Mapping[str, int],
    output: Path,
) -> None:
    """Weighs the probe and the decoder against all else that `accurate` knows, and saves it."""
    from tonfall_prosody.models.accurate import with_encoder
    from tonfall_prosody.models.accurate.probe import PROBE_FILE, PROBE_KIND, believed, sources
    from tonfall_prosody.models.accurate.text import TextModel, text_file

    languages, sound = {turn.language for turn in turns}, SoundModel(output / SOUND_FILE)
    words = {code: read_word_model(output / word_file(code)) for code in languages}
    texts = {
        code: TextModel(output / text_file(code)) for code in languages if (output / text_file(code)).exists()
    }
    rows = []
    for turn in turns:
        if turn.language in texts and folds[turn.speaker] != ALWAYS_SEEN:
            inputs = side_inputs(turn.hypotheses)
            by_words = words[turn.language].outputs(turn.hypotheses, inputs)
            turn = replace(
                turn,
                prior=with_encoder(texts[turn.language], turn.hypotheses, inputs, by_words)[:, :PROSODIC],
            )
        base, change, signs = _unseen(members, turn, folds)
        rows.append((base + (clarity := sound.clarity(signs)) * change * sound.header["trust"], clarity))
    odds, clarity = (np.vstack(part) for part in zip(*rows, strict=True))
    sizes = [len(clip.start) for clip in clips]
    decoded = [believed(own, np.arange(len(own))) for own in np.split(probe.marks, np.cumsum(sizes)[:-1])]
    combination = fit_combination(
        sources(odds, np.vstack(decoded), probe.unseen, clarity),
        _unseen_targets(clips, folds),
        np.repeat([1 if clip.places else _TUNE_WEIGHT for clip in clips], sizes),
    )
    logger.info("probe: %s", combination.astype(float).round(2).tolist())
    arrays = {"weights": probe.weights, "combination": combination}
    save_model(output / PROBE_FILE, kind=PROBE_KIND, version=FORMAT, header=probe.header, arrays=arrays)


def _turns(
    clips: Sequence[Clip], sounds: Mapping[str, Recordings], sampler: TurnSampler
) -> list[TrainingTurn]:
    """With the labels that their recordings have in `sounds`."""
    turns = []
    for clip in clips:
        examples = [sounds[clip.corpus].recordings[place].example for place in clip.places] or [clip.example]
        turns.append(sampler.turn(clip, sum(examples[1:], examples[0]), clip.start, clip.end, clip.track))
    return turns


def _unseen(
    members: Sequence[Weights], turn: TrainingTurn, folds: Mapping[str, int]
) -> tuple[Floats, Floats, Floats]:
    assert turn.track is not None
    signs = interference(turn.track, turn.start, turn.end, turn.hypotheses.path)
    return *unseen_odds(members, turn, folds[turn.speaker]), signs


def _unseen_targets(clips: Sequence[Clip], folds: Mapping[str, int]) -> Floats:
    """The corpora's own labels, for the speakers that some model has left out.

    A recording's end is no case of a boundary: there the sound was joined, and says more than in real speech.
    """
    targets = [clip.example.targets.copy() for clip in clips]
    for clip, own in zip(clips, targets, strict=True):
        own[np.cumsum(clip.sizes) - 1, Odds.BOUNDARY] = own[-1, Odds.CONTINUATION] = np.nan
        if folds[clip.speaker] == ALWAYS_SEEN:
            own[:] = np.nan
    return np.vstack(targets)
