"""Filling the layers of a CTranslate2 specification with a checkpoint's weights."""

from pathlib import Path
from typing import Any

import numpy as np

from tonfall._pretrained.checkpoint import Checkpoint


def set_linear(spec: Any, checkpoint: Checkpoint, *names: str) -> None:
    """A linear map or a convolution. Several become one, with their outputs side by side."""
    weights = [checkpoint.array(f"{name}.weight") for name in names]
    spec.weight = np.concatenate(weights)
    if any(checkpoint.has(f"{name}.bias") for name in names):
        biases = [
            checkpoint.array(f"{name}.bias") if checkpoint.has(f"{name}.bias") else np.zeros(len(weight))
            for name, weight in zip(names, weights, strict=True)
        ]
        spec.bias = np.concatenate(biases, dtype=np.float32)


def set_norm(spec: Any, checkpoint: Checkpoint, name: str) -> None:
    spec.gamma = checkpoint.array(f"{name}.weight")
    if hasattr(spec, "beta"):  # a norm by the root mean square has none
        spec.beta = checkpoint.array(f"{name}.bias")


def set_attention(spec: Any, checkpoint: Checkpoint, names: list[str], norm: str) -> None:
    """`names` are the maps to queries, keys and values, and from the heads."""
    queries, keys, values, output = names
    # Self-attention has one map for all three; in cross-attention, the queries have another input.
    inputs = [[queries, keys, values]] if len(spec.linear) == 2 else [[queries], [keys, values]]
    for linear, fused in zip(spec.linear, [*inputs, [output]], strict=True):
        set_linear(linear, checkpoint, *fused)
    set_norm(spec.layer_norm, checkpoint, norm)


def set_bart_layers(spec: Any, checkpoint: Checkpoint, stack: str) -> None:
    """The layers of an encoder or decoder whose arrays are named as BART's, as Whisper's and Marian's are."""
    for number, layer in enumerate(spec.layer):
        prefix = f"{stack}.layers.{number}"
        for ours, theirs in (("self_attention", "self_attn"), ("attention", "encoder_attn")):
            if attention := getattr(layer, ours, None):
                names = [f"{prefix}.{theirs}.{part}_proj" for part in ("q", "k", "v", "out")]
                set_attention(attention, checkpoint, names, f"{prefix}.{theirs}_layer_norm")
        set_linear(layer.ffn.linear_0, checkpoint, f"{prefix}.fc1")
        set_linear(layer.ffn.linear_1, checkpoint, f"{prefix}.fc2")
        set_norm(layer.ffn.layer_norm, checkpoint, f"{prefix}.final_layer_norm")


def save_spec(spec: Any, folder: Path, quantisation: str) -> None:
    spec.validate()
    spec.optimize(quantization=quantisation)
    spec.save(str(folder))
