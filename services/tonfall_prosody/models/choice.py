"""The models that `TONFALL_PROSODY_MODEL` chooses from. Each gives log odds for every word hypothesis."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tonfall._numeric.arrays import Floats, Times
from tonfall.stage import Samples, Settings
from tonfall.turn import Graph, TonfallError
from tonfall_prosody.features.track import Track, measure
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.accurate import rescore
from tonfall_prosody.models.default.words import PROSODIC, SoundInput, sound_model, syllabifier, word_model
from tonfall_prosody.models.paper import paper_model

# How much of what the sound adds is believed, for each of `Odds`. Speakers that the model has not heard
# phrase differently from those that it has; these shares gave them the least loss.
_SOUND_WEIGHT = np.array([0.7, 0.6, 1.0, 1.0])


@dataclass
class Evidence:
    language: str
    hypotheses: Hypotheses
    graph: Graph | None = None
    samples: Samples | None = None
    origin: float = 0.0
    """The time of the first sample."""

    @cached_property
    def times(self) -> tuple[Times, Times] | None:
        """Starts and ends, from the first sample."""
        start, end = self.hypotheses.start, self.hypotheses.end
        return None if start is None or end is None else (start - self.origin, end - self.origin)

    @cached_property
    def track(self) -> Track | None:
        return None if self.samples is None else measure(self.samples)

    @cached_property
    def by_words(self) -> Floats:
        """The default word model's odds. Capitals come from these whichever model scores."""
        return word_model(self.language).odds(self.hypotheses)


def default(evidence: Evidence) -> Floats:
    prior = evidence.by_words[:, :PROSODIC]
    if evidence.times is None:
        return prior
    sound_input = SoundInput(
        evidence.hypotheses, *evidence.times, None, syllabifier(evidence.language), prior
    )
    by_times = sound_model().odds(sound_input)
    if evidence.track is None:
        return by_times
    heard = sound_model().odds(replace(sound_input, track=evidence.track))
    return by_times + _SOUND_WEIGHT * (heard - by_times)


def paper(evidence: Evidence, *, exact: bool = False) -> Floats:
    model = paper_model(evidence.language)
    by_words = model.by_words(evidence.hypotheses, evidence.graph if exact else None)
    if evidence.times is None:
        return by_words
    return model.combine(model.by_sound(evidence.hypotheses, *evidence.times, evidence.track), by_words)


def accurate(evidence: Evidence) -> Floats:
    odds = default(evidence)
    if evidence.times is None or evidence.samples is None:
        return odds
    return rescore(
        evidence.language, evidence.hypotheses, *evidence.times, evidence.samples, odds, evidence.by_words
    )


MODELS: dict[str, Callable[[Evidence], Floats]] = {
    "default": default,
    "paper": paper,
    "paper-exact": lambda evidence: paper(evidence, exact=True),
    "accurate": accurate,
}


def chosen_model() -> Callable[[Evidence], Floats]:
    name = Settings.from_environment("prosody_model").prosody_model
    if name not in MODELS:
        raise TonfallError("bad_setup", f"TONFALL_PROSODY_MODEL is {name!r}; use one of {', '.join(MODELS)}")
    return MODELS[name]
