"""How likely Whisper finds each punctuation mark after each known word."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import torch
import transformers
from torch.nn import functional

from tonfall._lang.punctuation import capitalise
from tonfall._numeric.arrays import Floats
from tonfall.stage import RATE, Samples, Settings
from tonfall.turn import TonfallError

_LONGEST = 30.0  # seconds that Whisper hears at once
_SILENCE = (
    4.0  # seconds added to a shorter sound. Whisper was trained with more, which costs time for nothing.
)
_MARKS = (r"[,;:]\W*| ?[-–—]+", r" ?[.!…]\W*", r" ?\?\W*")  # continuation, statement, question


class WhisperScorer:
    def __init__(self, name: str) -> None:
        transformers.logging.disable_progress_bar()
        try:
            processor: Any = transformers.AutoProcessor.from_pretrained(name)
            self._model: Any = transformers.WhisperForConditionalGeneration.from_pretrained(
                name, dtype=_precision()
            )
            self._tokenizer, self._spectra = processor.tokenizer, processor.feature_extractor
        except (OSError, ValueError, AttributeError) as error:
            reason = str(error).partition("\n")[0]
            message = f"cannot load the Whisper model {name!r} ({reason}); see TONFALL_WHISPER_MODEL"
            raise TonfallError("bad_setup", message) from error
        pieces = self._tokenizer.batch_decode(
            [[token] for token in range(self._tokenizer.eos_token_id)], clean_up_tokenization_spaces=False
        )
        self._marks = [
            torch.tensor([token for token, piece in enumerate(pieces) if re.fullmatch(mark, piece)])
            for mark in _MARKS
        ]

    @torch.inference_mode()
    def encode(self, samples: Samples) -> torch.Tensor:
        """The encoder's states. The library insists on 30 seconds, so its layers are called here."""
        samples = samples[: int(_LONGEST * RATE)]
        size = min(len(samples) + int(_SILENCE * RATE), int(_LONGEST * RATE)) // 320 * 320
        spectra = self._spectra(
            samples, sampling_rate=RATE, max_length=size, return_tensors="pt"
        ).input_features
        encoder = self._model.model.encoder
        states = functional.gelu(encoder.conv2(functional.gelu(encoder.conv1(spectra.to(self._model.dtype)))))
        states = states.permute(0, 2, 1) + encoder.embed_positions.weight[: states.shape[2]]
        for layer in encoder.layers:
            result = layer(states, None)
            states = result[0] if isinstance(result, tuple) else result
        return encoder.layer_norm(states)

    @torch.inference_mode()
    def odds(
        self, encoded: torch.Tensor, language: str, words: Sequence[str], marks: Sequence[str]
    ) -> Floats:
        """Log odds of boundary, continuation and question after each word, given the marks before it.

        A word that is empty, or that does not fit Whisper's context any more, gets NaN.
        """
        prompt = ["<|startoftranscript|>", f"<|{language}|>", "<|transcribe|>", "<|notimestamps|>"]
        tokens, rows, ends = self._tokenizer.convert_tokens_to_ids(prompt), [], []
        opening = True
        for row, (word, mark) in enumerate(zip(words, marks, strict=True)):
            written = capitalise(word) if opening else word
            opening = mark in (".", "?") or (opening and not word)
            more = self._tokenizer.encode(f" {written}", add_special_tokens=False)
            if word and len(tokens) + len(more) < self._model.config.max_target_positions:
                rows.append(row)
                ends.append(len(tokens) + len(more) - 1)
                tokens += more + self._tokenizer.encode(mark, add_special_tokens=False)
        decoder = self._model.model.decoder
        states = decoder(input_ids=torch.tensor([tokens]), encoder_hidden_states=encoded, use_cache=False)[0]
        probabilities = self._model.proj_out(states[0, ends]).double().softmax(dim=1)
        comma, stop, question = (probabilities[:, kind].sum(dim=1).numpy() + 1e-9 for kind in self._marks)
        marked = np.minimum(comma + stop + question, 1 - 1e-9)
        odds = np.full((len(words), 3), np.nan)
        odds[rows] = np.log(
            np.column_stack([marked / (1 - marked), comma / (stop + question), question / stop])
        )
        return np.clip(odds, -9, 9)


def _precision() -> torch.dtype:
    """Half precision is several times as fast where the processor has it, and far slower where not."""
    return torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32


@cache
def whisper_scorer() -> WhisperScorer:
    return WhisperScorer(Settings.from_environment("whisper_model").whisper_model)
