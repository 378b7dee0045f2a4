"""The evidence that a prosody model is given, and running the installed model of a name."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall.stage import ProsodyModel, Samples, Settings, load_plugin, plugin_names
from tonfall.turn import Graph, Sound, TonfallError
from tonfall_prosody.features.interference import interference
from tonfall_prosody.features.track import Track, in_voice, measure
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.odds import PROSODIC
from tonfall_prosody.models.words import word_model
from tonfall_prosody.models.words.inputs import side_inputs

_GROUP = "tonfall.prosody_models"


@dataclass
class FullEvidence:
    """The `tonfall.stage.Evidence` of a turn, and what Tonfall's own models read besides."""

    language: str
    hypotheses: Hypotheses
    graph: Graph | None = None
    samples: Samples | None = None
    origin: float = 0.0
    """The time of the first sample."""
    marks: Sequence[int] | None = None
    """A recogniser's `Mark` after each word, where they are to be weighed and not believed."""
    cases: Sequence[int] | None = None
    """Likewise each word's `Case`."""
    sound: Sound | None = None
    """The Turn's, which may tell what is usual for the speaker."""
    writing: Floats | None = field(default=None, init=False)
    """Set by a model that has weighed those two and chooses the marks to write: its word model's outputs."""

    @property
    def words(self) -> Sequence[str]:
        return self.hypotheses.words

    @property
    def before(self) -> Indices:
        return self.hypotheses.before

    @property
    def after(self) -> Indices:
        return self.hypotheses.after

    @cached_property
    def times(self) -> tuple[Times, Times] | None:
        start, end = self.hypotheses.start, self.hypotheses.end
        return None if start is None or end is None else (start - self.origin, end - self.origin)

    @cached_property
    def track(self) -> Track | None:
        return None if self.samples is None else in_voice(measure(self.samples), self.sound)

    @cached_property
    def interference(self) -> Floats | None:
        if self.track is None or self.times is None:
            return None
        return interference(self.track, *self.times, self.hypotheses.path)

    @cached_property
    def side_inputs(self) -> Floats:
        return side_inputs(self.hypotheses, self.marks, self.cases)

    @cached_property
    def by_words(self) -> Floats:
        """The word model's outputs. A model that chooses no capitals gets them from these."""
        return word_model(self.language).outputs(self.hypotheses, self.side_inputs)

    @cached_property
    def by_words_alone(self) -> Floats:
        """The same without the times."""
        untimed = replace(self.hypotheses, start=None, end=None)
        return word_model(self.language).outputs(untimed, side_inputs(untimed, self.marks, self.cases))


def chosen_model(requested: str | None = None) -> str:
    """The name that the request gives, or else the one in `TONFALL_PROSODY_MODEL`."""
    if requested is None:
        return Settings.from_environment("prosody_model").prosody_model
    if requested not in _installed():
        message = (
            f"model: no prosody model named {requested[:40]!r} is installed; use {', '.join(_installed())}"
        )
        raise TonfallError("bad_option", message)
    return requested


@cache
def _installed() -> list[str]:
    return plugin_names(_GROUP)


def model_odds(name: str, evidence: FullEvidence) -> Floats:
    """Runs the installed model of this name, and checks what it gives."""
    result, shape = _load(name)(evidence), (len(evidence.words), int(PROSODIC))
    try:
        odds = np.asarray(result, float)
    except (TypeError, ValueError) as error:
        raise _unusable(name, f"gave a {type(result).__name__} that is no table of numbers") from error
    if odds.shape != shape:
        raise _unusable(name, f"gave a {type(result).__name__} of shape {odds.shape} in place of {shape}")
    if np.isnan(odds).any():
        raise _unusable(name, "gave NaN")
    return odds


@cache
def _load(name: str) -> ProsodyModel:
    model: ProsodyModel = load_plugin(_GROUP, name, "prosody model")
    if not callable(model):
        raise _unusable(name, f"is a {type(model).__name__}, not a function")
    return model


def _unusable(name: str, reason: str) -> TonfallError:
    return TonfallError("bad_setup", f"the prosody model {name!r} {reason}; see docs/prosody.md")
