"""Beam search through CTranslate2, on a converted model."""

import os

import ctranslate2

from tonfall._pretrained.checkpoint import Checkpoint, converted
from tonfall_transfer.engines.neural.conversion import KIND, write_converted

_PASSED_ON = ("length_penalty", "repetition_penalty", "no_repeat_ngram_size")


class CTranslate2Search:
    def __init__(self, checkpoint: Checkpoint, beams: int, first_token: int | None) -> None:
        threads = 0 if "OMP_NUM_THREADS" in os.environ else os.cpu_count() or 1
        folder, generation = converted(checkpoint, KIND, write_converted), checkpoint.generation
        self._translator = ctranslate2.Translator(str(folder), "cpu", intra_threads=threads)
        self._end = str(checkpoint.config["eos_token_id"])
        self._options = {name: generation[name] for name in _PASSED_ON if generation.get(name) is not None}
        self._options |= {
            "beam_size": beams,
            "num_hypotheses": beams,
            "min_decoding_length": max(1, (generation.get("min_length") or 0) - 1),  # that counts the start
            "return_end_token": True,
            "target_prefix": None if first_token is None else [[str(first_token)]],
            "suppress_sequences": [list(map(str, row)) for row in generation.get("bad_words_ids") or []],
        }

    def best(self, source: list[int], limit: int) -> list[list[int]]:
        batch = [list(map(str, source))]
        [result] = self._translator.translate_batch(batch, max_decoding_length=limit, **self._options)
        return [list(map(int, row)) for row in result.hypotheses if row[-1] == self._end]
