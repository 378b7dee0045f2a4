"""Loading the engines that translate a segment's text: the neural one, and those of other distributions."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache

from tonfall.stage import Settings, TranslationEngine, load_plugin
from tonfall.turn import Segment, TonfallError, Turn

GROUP = "tonfall.translation_engines"


def neural_engine() -> TranslationEngine | None:
    """With the model that `TONFALL_NEURAL_MODEL` names, if any."""
    settings = Settings.from_environment("neural_model", "neural_prefix")
    if settings.neural_model is None:
        return None
    try:
        from tonfall_transfer.engines.neural import load

        return load(settings.neural_model, settings.neural_prefix)
    except ImportError as error:
        needed = error.name or "another package"
        message = f"TONFALL_NEURAL_MODEL needs {needed}; in Tonfall's folder, run: pip install '.[neural]'"
        raise TonfallError("bad_setup", message) from error


class Plugin:
    """Another distribution's engine. Its faults become errors that name it."""

    def __init__(self, name: str) -> None:
        self.name = name
        create = load_plugin(GROUP, name, "translation engine")
        with self._reporting("failed to start"):
            self._engine: TranslationEngine = create()
        if not callable(getattr(self._engine, "translate", None)):
            raise self._error("has no method `translate`")

    def translate(self, text: str, segment: Segment, turn: Turn) -> Iterator[str]:
        with self._reporting("failed"):
            candidates: object = self._engine.translate(text, segment, turn)
            if isinstance(candidates, str) or not isinstance(candidates, Iterable):
                raise self._error(f"returned {type(candidates).__name__}, not a list of texts")
            for candidate in candidates:
                if not isinstance(candidate, str):
                    raise self._error(f"gave {type(candidate).__name__} in place of a text")
                yield candidate.strip()

    @contextmanager
    def _reporting(self, what: str) -> Iterator[None]:
        try:
            yield
        except TonfallError:
            raise
        except (Exception, SystemExit) as error:
            raise self._error(f"{what}: {type(error).__name__}: {error}") from error

    def _error(self, cause: str) -> TonfallError:
        remedy = "repair it, or take it out of TONFALL_TRANSLATION_ENGINES"
        return TonfallError("bad_setup", f"the {self.name} translation engine {cause}; {remedy}")


plugin = cache(Plugin)
