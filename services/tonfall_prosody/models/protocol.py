"""The evidence that a prosody model is given, and running the installed model of a name."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall.stage import ProsodyModel, Samples, Settings, load_plugin, plugin_names
from tonfall.turn import Graph, TonfallError
from tonfall_prosody.features.track import Track, measure
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.odds import PROSODIC
from tonfall_prosody.models.words import word_model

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
        return None if self.samples is None else measure(self.samples)

    @cached_property
    def by_words(self) -> Floats:
        """The word model's odds. Capitals come from these whichever model scores."""
        return word_model(self.language).odds(self.hypotheses)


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
