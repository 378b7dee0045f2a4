"""The neural engine: a Hugging Face sequence-to-sequence model, by name or folder."""

import os
import threading
from functools import cache
from importlib.util import find_spec
from typing import Any, Protocol

from tonfall._pretrained import INSTALL_TORCH
from tonfall._pretrained.checkpoint import Checkpoint
from tonfall.stage import read_sections
from tonfall.turn import Segment, TonfallError, Turn
from tonfall_transfer.data import DATA
from tonfall_transfer.engines.neural.conversion import is_convertible

_BEAMS = 4
_LONGEST = 256  # tokens of German


class _Search(Protocol):
    def best(self, source: list[int], limit: int) -> list[list[int]]:
        """The tokens of the translations that ended within `limit` tokens, the best first."""


class NeuralEngine:
    def __init__(self, name: str, prefix: str | None) -> None:
        os.environ.setdefault("TRANSFORMERS_NO_ADVISORY_WARNINGS", "1")  # or it would advise to install torch
        import transformers

        transformers.logging.disable_progress_bar()
        pair = read_sections(DATA / "neural.txt")
        try:
            checkpoint = Checkpoint(name)
            if not (model_type := checkpoint.config.get("model_type")):
                raise ValueError("it has no config.json that names a model_type")
            if not (is_convertible(checkpoint) or find_spec("torch")):
                raise ValueError(f"a model of the type {model_type} needs torch; run: {INSTALL_TORCH}")
            self._tokenizer: Any = transformers.AutoTokenizer.from_pretrained(checkpoint.folder or name)
            self._search = _search(checkpoint, self._choose_languages(pair["language codes"]))
        except ImportError:
            raise
        except Exception as error:  # the hub, transformers and CTranslate2 have no exception in common
            reason = str(error).strip().partition("\n")[0]
            message = f"cannot load the translation model {name!r} ({reason}); see TONFALL_NEURAL_MODEL"
            raise TonfallError("bad_setup", message) from error
        usual = pair["t5 prefix"][0].replace("_", " ") if model_type.endswith("t5") else ""
        self._prefix = usual if prefix is None else prefix
        self._lock = threading.Lock()  # a tokenizer serves one thread at a time

    def _choose_languages(self, codes: list[str]) -> int | None:
        """Sets a multilingual tokenizer to German, and returns the token that starts English."""
        vocabulary = self._tokenizer.get_vocab()
        for english, german in (pair.split("=") for pair in codes):
            if english in vocabulary:
                self._tokenizer.src_lang = german
                return int(vocabulary[english])
        return None

    def translate(self, text: str, segment: Segment, turn: Turn) -> list[str]:
        """The best first. One that reached the limit on length has lost words or loops, and is left out."""
        with self._lock:
            source = self._tokenizer(self._prefix + text).input_ids
            if len(source) > _LONGEST:
                return []
            rows = self._search.best(source, 2 * len(source) + 6)
            return [self._tokenizer.decode(row, skip_special_tokens=True).strip() for row in rows]


def _search(checkpoint: Checkpoint, first_token: int | None) -> _Search:
    if is_convertible(checkpoint):
        from tonfall_transfer.engines.neural.ctranslate2_search import CTranslate2Search

        return CTranslate2Search(checkpoint, _BEAMS, first_token)
    from tonfall_transfer.engines.neural.torch_search import TorchSearch

    return TorchSearch(checkpoint, _BEAMS, first_token)


load = cache(NeuralEngine)
