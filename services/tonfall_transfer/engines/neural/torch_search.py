"""Beam search through transformers and torch, for the models that are not converted."""

from typing import Any

import torch
import transformers

from tonfall._pretrained.checkpoint import Checkpoint


class TorchSearch:
    def __init__(self, checkpoint: Checkpoint, beams: int, first_token: int | None) -> None:
        load = transformers.AutoModelForSeq2SeqLM.from_pretrained
        self._model: Any = load(checkpoint.folder or checkpoint.name, dtype=torch.float32)
        self._options = {"num_beams": beams, "num_return_sequences": beams, "do_sample": False}
        if first_token is not None:
            self._options["forced_bos_token_id"] = first_token
        self._ends = torch.tensor(self._model.generation_config.eos_token_id)

    @torch.inference_mode()
    def best(self, source: list[int], limit: int) -> list[list[int]]:
        # A row begins with the decoder's start, and some models force an end into its last place.
        rows = self._model.generate(torch.tensor([source]), max_length=limit + 2, **self._options)
        return [row.tolist() for row in rows if torch.isin(row[1 : limit + 1], self._ends).any()]
