"""The neural engine: a Hugging Face sequence-to-sequence model, by name or folder."""

import threading
from functools import cache
from typing import Any

import torch
import transformers

from tonfall.stage import read_sections
from tonfall.turn import Segment, TonfallError, Turn
from tonfall_transfer.data import DATA

_BEAMS = 4
_LONGEST = 256  # tokens of German


class NeuralEngine:
    def __init__(self, name: str, prefix: str | None) -> None:
        transformers.logging.disable_progress_bar()
        try:
            self._model: Any = transformers.AutoModelForSeq2SeqLM.from_pretrained(name, dtype=torch.float32)
            self._tokenizer: Any = transformers.AutoTokenizer.from_pretrained(name)
        except (OSError, ValueError) as error:
            reason = str(error).partition("\n")[0]
            message = f"cannot load the translation model {name!r} ({reason}); see TONFALL_NEURAL_MODEL"
            raise TonfallError("bad_setup", message) from error
        pair = read_sections(DATA / "neural.txt")
        usual = pair["t5 prefix"][0].replace("_", " ") if self._model.config.model_type.endswith("t5") else ""
        self._prefix = usual if prefix is None else prefix
        self._search = {"num_beams": _BEAMS, "num_return_sequences": _BEAMS, "do_sample": False}
        vocabulary = self._tokenizer.get_vocab()
        for english, german in (codes.split("=") for codes in pair["language codes"]):
            if english in vocabulary:
                self._tokenizer.src_lang = german
                self._search["forced_bos_token_id"] = vocabulary[english]
        self._lock = threading.Lock()  # a tokenizer serves one thread at a time

    @torch.inference_mode()
    def translate(self, text: str, segment: Segment, turn: Turn) -> list[str]:
        """The best first. One that reached the limit on length has lost words or loops, and is left out."""
        with self._lock:
            source = self._tokenizer(self._prefix + text, return_tensors="pt").input_ids
            if source.shape[1] > _LONGEST:
                return []
            limit = 2 * source.shape[1] + 8
            rows = self._model.generate(source, max_length=limit, **self._search)
            ended = [row for row in rows if self._tokenizer.eos_token_id in row[1 : limit - 1]]
            return [self._tokenizer.decode(row, skip_special_tokens=True).strip() for row in ended]


load = cache(NeuralEngine)
