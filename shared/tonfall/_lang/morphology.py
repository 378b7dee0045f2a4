"""Word classes and stems of any German or English word, from the Hannover Tagger (HanTa)."""

from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

_MODELS = {"de": "morphmodel_ger.pgz", "en": "morphmodel_en.pgz"}
_LONGEST = 40  # letters; the analysis is quadratic, and a word's class shows at its end


@cache
def tagger(language: str) -> Any:
    from HanTa.HanoverTagger import HanoverTagger

    class Tagger(HanoverTagger):  # type: ignore[misc]
        def reachable(self) -> None:
            """HanTa's own search for the same sets takes longer than reading its model."""
            self.reachability = _ancestors(self.LP_trans, [state for state in self.int2tag if state < 0])

    # Given a bare name, HanTa would first unpickle a file of that name from the working folder.
    return Tagger(str(files("HanTa") / _MODELS[language]))


def _ancestors(transitions: dict[tuple[int, int], Any], finals: list[int]) -> dict[int, frozenset[int]]:
    """For each final state: the states that can lead to it."""
    before: dict[int, set[int]] = {}
    for (_, state), followers in transitions.items():
        for follower in followers:
            before.setdefault(follower, set()).add(state)
    ancestors = {}
    for final in finals:
        found: set[int] = set()
        latest = {final}
        while latest := {state for later in latest for state in before.get(later, ())} - found:
            found |= latest
        ancestors[final] = frozenset(found)
    return ancestors


@lru_cache(maxsize=100_000)
def word_classes(word: str, language: str) -> tuple[tuple[str, float], ...]:
    """Possible tags with log P(word, tag), likeliest first. Letter case is ignored.

    German tags are STTS in HanTa's notation (`NN`, `VV(FIN)`), English ones CLAWS5 (`NN1`, `VVZ`).
    The words of another language have none.
    """
    if not word or language not in _MODELS:
        return ()
    found = tagger(language).tag_word(word.lower()[-_LONGEST:], casesensitive=False)
    return tuple((str(tag), float(score)) for tag, score in found)
