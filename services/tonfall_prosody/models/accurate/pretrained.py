"""Pretrained encoders' files, from the hub or from a folder, and their weights under one set of names."""

import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from huggingface_hub import hf_hub_download
from safetensors import SafetensorError, safe_open
from tokenizers import Tokenizer

from tonfall._numeric.arrays import Floats
from tonfall.stage import Settings
from tonfall.turn import TonfallError

PARTS = ("attend", "mix", "widen", "narrow")
"""A layer's linear maps: to queries, keys and values; from the heads; and the feed-forward two."""
_NAMES = (*PARTS, "first_norm", "second_norm", "ask", "sound", "sound_mix", "sound_norm")
_WHISPER = (
    "self_attn.q_proj+self_attn.k_proj+self_attn.v_proj self_attn.out_proj"
    " fc1 fc2 self_attn_layer_norm final_layer_norm"
)
# For each stack of layers: its prefix, and the arrays that make up each of _NAMES.
# Only a decoder has the last four, with which it attends to the sound.
_LAYERS = {
    "roberta": (
        "roberta.encoder.layer",
        "attention.self.query+attention.self.key+attention.self.value attention.output.dense"
        " intermediate.dense output.dense attention.output.LayerNorm output.LayerNorm",
    ),
    "distilbert": (
        "distilbert.transformer.layer",
        "attention.q_lin+attention.k_lin+attention.v_lin attention.out_lin"
        " ffn.lin1 ffn.lin2 sa_layer_norm output_layer_norm",
    ),
    "whisper": ("model.encoder.layers", _WHISPER),
    "whisper decoder": (
        "model.decoder.layers",
        f"{_WHISPER} encoder_attn.q_proj encoder_attn.k_proj+encoder_attn.v_proj encoder_attn.out_proj"
        " encoder_attn_layer_norm",
    ),
}


def encoder_file(encoder: str, name: str) -> Path:
    """From the encoder's folder in `TONFALL_ENCODERS` if that is set; else from the hub, or its cache."""
    folder = Settings.from_environment("encoders").encoders
    if folder:
        if not (path := Path(folder).expanduser() / encoder.rpartition("/")[2] / name).is_file():
            raise unusable(encoder, f"there is no file {path}")
        return path
    try:
        try:
            return Path(hf_hub_download(encoder, name, local_files_only=True))
        except FileNotFoundError:
            return Path(hf_hub_download(encoder, name))
    except Exception as error:  # the hub's client lets its HTTP library's errors through
        raise unusable(encoder, f"{name} could not be downloaded: {type(error).__name__}") from error


def unusable(encoder: str, reason: str) -> TonfallError:
    folder = f"DIR/{encoder.rpartition('/')[2]}"
    files = "config.json, tokenizer.json and model.safetensors"
    remedy = f"put its {files} into {folder}, and set TONFALL_ENCODERS=DIR"
    return TonfallError(
        "bad_setup", f"the accurate model needs {encoder} from Hugging Face, but {reason}; {remedy}"
    )


def tokenizer(encoder: str) -> Tokenizer:
    path = encoder_file(encoder, "tokenizer.json")
    try:
        return Tokenizer.from_file(str(path))
    except Exception as error:  # the library raises nothing more exact
        raise unusable(encoder, f"{path} cannot be read ({error})") from error


def fingerprint(encoder: str, expected: int | None = None) -> int:
    """Tells an encoder from another of the same shape, on which our adapters would give nonsense."""
    found = zlib.crc32(layer_weights(encoder, 0)["mix.weight"].tobytes())
    if expected not in (None, found):
        raise unusable(encoder, "the weights that were found are another model's")
    return found


def layer_weights(encoder: str, layer: int, *, decoder: bool = False) -> dict[str, Floats]:
    with _opened(encoder) as file:
        prefix, sources = _LAYERS[_kind(encoder) + " decoder" * decoder]
        weights, present = dict[str, Floats](), set(file.keys())
        for name, joined in zip(_NAMES, sources.split(), strict=False):
            parts = [f"{prefix}.{layer}.{part}" for part in joined.split("+")]
            matrices = [file.get_tensor(f"{part}.weight") for part in parts]
            biases = [  # Whisper's keys have none
                file.get_tensor(f"{part}.bias") if f"{part}.bias" in present else np.zeros_like(matrix[:, 0])
                for part, matrix in zip(parts, matrices, strict=True)
            ]
            weights |= {f"{name}.weight": np.concatenate(matrices), f"{name}.bias": np.concatenate(biases)}
        return weights


def text_entry(encoder: str) -> dict[str, Floats]:
    """What comes before a text encoder's layers, but for its `token_rows`."""
    with _opened(encoder) as file:
        prefix = f"{_kind(encoder)}.embeddings"
        positions = file.get_tensor(f"{prefix}.position_embeddings.weight")
        if _kind(encoder) == "roberta":  # it counts from 2, and adds the one type of token
            positions = positions[2:] + file.get_tensor(f"{prefix}.token_type_embeddings.weight")
        norm = {
            f"norm.{array}": file.get_tensor(f"{prefix}.LayerNorm.{array}") for array in ("weight", "bias")
        }
        return norm | {"positions": positions}


def whisper_ends(encoder: str, stack: str) -> dict[str, Floats]:
    """What Whisper's `encoder` or `decoder` has beside its layers and its tokens."""
    with _opened(encoder) as file:
        prefix = f"model.{stack}."
        names = [name for name in list(file.keys()) if name.startswith(prefix) and name.count(".") == 3]
        return {name.removeprefix(prefix): file.get_tensor(name) for name in names if "tokens" not in name}


def token_rows(encoder: str, tokens: Sequence[int] | slice) -> Floats:
    """The embeddings of these tokens. The table is large, so it stays in its file."""
    with _opened(encoder) as file:
        kind = _kind(encoder)
        name = "model.decoder.embed_tokens" if kind == "whisper" else f"{kind}.embeddings.word_embeddings"
        table = file.get_slice(f"{name}.weight")
        parts = [tokens] if isinstance(tokens, slice) else [slice(token, token + 1) for token in tokens]
        return np.vstack([table[part] for part in parts])


@contextmanager
def _opened(encoder: str) -> Iterator[Any]:
    """Opened anew for each part, since what has been read of an open file stays in memory."""
    try:
        with safe_open(encoder_file(encoder, "model.safetensors"), "numpy") as file:
            yield file
    except (KeyError, ValueError, SafetensorError) as error:
        raise unusable(encoder, f"its files cannot be read ({error})") from error


def _kind(encoder: str) -> str:
    kind: str = json.loads(encoder_file(encoder, "config.json").read_bytes())["model_type"]
    if kind not in _LAYERS:
        raise unusable(encoder, f"that is a {kind} model, and no RoBERTa, DistilBERT or Whisper")
    return kind
