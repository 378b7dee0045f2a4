"""Pretrained encoders' files, from the hub or from a folder, and their weights under one set of names."""

import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from huggingface_hub import hf_hub_download
from safetensors import SafetensorError, safe_open

from tonfall._numeric.arrays import Floats, Weights
from tonfall.stage import Settings
from tonfall.turn import TonfallError

PARTS = ("attend", "mix", "widen", "narrow")
"""A layer's linear maps: to queries, keys and values; from the heads; and the feed-forward two."""
_NAMES = (*PARTS, "first_norm", "second_norm")
# For each type of model: the prefix of its layers, and the arrays that make up each of _NAMES.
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
    "whisper": (
        "model.encoder.layers",
        "self_attn.q_proj+self_attn.k_proj+self_attn.v_proj self_attn.out_proj"
        " fc1 fc2 self_attn_layer_norm final_layer_norm",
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


def fingerprint(weights: Weights) -> int:
    """Tells an encoder from another of the same shape, on which our adapters would give nonsense."""
    return zlib.crc32(weights["0.mix.weight"].tobytes())


def encoder_weights(encoder: str, layers: int, expected: int | None = None) -> dict[str, Floats]:
    """All but a text encoder's `token_table`. `expected` is its `fingerprint`."""
    try:
        kind = _kind(encoder)
        with safe_open(encoder_file(encoder, "model.safetensors"), "numpy") as file:
            weights = _speech_entry(file) if kind == "whisper" else _text_entry(file, kind)
            for layer in range(layers):
                weights |= _layer(file, kind, layer)
    except (KeyError, ValueError, SafetensorError) as error:
        raise unusable(encoder, f"its files cannot be read ({error})") from error
    if expected not in (None, fingerprint(weights)):
        raise unusable(encoder, "the weights that were found are another model's")
    return weights


def token_table(encoder: str) -> Any:
    """The tokens' embeddings, of which a slice reads only its own rows from the file."""
    file: Any = safe_open(encoder_file(encoder, "model.safetensors"), "numpy")
    return file.get_slice(f"{_kind(encoder)}.embeddings.word_embeddings.weight")


def _kind(encoder: str) -> str:
    kind: str = json.loads(encoder_file(encoder, "config.json").read_bytes())["model_type"]
    if kind not in _LAYERS:
        raise unusable(encoder, f"that is a {kind} model, and not one of {', '.join(_LAYERS)}")
    return kind


def _layer(file: Any, kind: str, layer: int) -> dict[str, Floats]:
    prefix, sources = _LAYERS[kind]
    weights, present = dict[str, Floats](), set(file.keys())
    for name, joined in zip(_NAMES, sources.split(), strict=True):
        parts = [f"{prefix}.{layer}.{part}" for part in joined.split("+")]
        matrices = [file.get_tensor(f"{part}.weight") for part in parts]
        biases = [  # Whisper's keys have none
            file.get_tensor(f"{part}.bias") if f"{part}.bias" in present else np.zeros_like(matrix[:, 0])
            for part, matrix in zip(parts, matrices, strict=True)
        ]
        weights |= {
            f"{layer}.{name}.weight": np.concatenate(matrices),
            f"{layer}.{name}.bias": np.concatenate(biases),
        }
    return weights


def _text_entry(file: Any, kind: str) -> dict[str, Floats]:
    positions = file.get_tensor(f"{kind}.embeddings.position_embeddings.weight")
    if kind == "roberta":  # it counts from 2, and adds the one type of token
        positions = positions[2:] + file.get_tensor(f"{kind}.embeddings.token_type_embeddings.weight")
    norm = {
        f"norm.{array}": file.get_tensor(f"{kind}.embeddings.LayerNorm.{array}")
        for array in ("weight", "bias")
    }
    return norm | {"positions": positions}


def _speech_entry(file: Any) -> dict[str, Floats]:
    names = ("conv1.weight", "conv1.bias", "conv2.weight", "conv2.bias")
    weights = {name: file.get_tensor(f"model.encoder.{name}") for name in names}
    return weights | {"positions": file.get_tensor("model.encoder.embed_positions.weight")}
