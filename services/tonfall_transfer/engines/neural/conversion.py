"""Marian and T5 models in CTranslate2's format. A token's name there is its number, so any tokenizer fits."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall._pretrained.checkpoint import Checkpoint
from tonfall._pretrained.layers import save_spec, set_attention, set_bart_layers, set_linear, set_norm

KIND = "translation-1"
# CTranslate2's name for each of those in transformers.
_ACTIVATIONS = {"relu": "RELU", "gelu": "GELU", "gelu_new": "GELUTanh", "swish": "SWISH", "silu": "SWISH"}
_T5_MAX_DISTANCE = 128  # tokens; older models do not state it


def is_convertible(checkpoint: Checkpoint) -> bool:
    config = checkpoint.config
    return config["model_type"] in ("marian", "t5", "mt5") and _activation(config) in _ACTIVATIONS


def write_converted(checkpoint: Checkpoint, folder: Path) -> None:
    """In single precision, in which it gives the scores that torch gives."""
    config = checkpoint.config
    spec = _marian(checkpoint) if config["model_type"] == "marian" else _t5(checkpoint)
    spec.register_source_vocabulary([str(number) for number in range(len(spec.encoder.embeddings[0].weight))])
    spec.register_target_vocabulary([str(number) for number in range(len(spec.decoder.embeddings.weight))])
    spec.config.eos_token = str(config["eos_token_id"])
    spec.config.bos_token = spec.config.unk_token = str(config["pad_token_id"])  # needed, and never used
    spec.config.decoder_start_token = str(config.get("decoder_start_token_id", config["pad_token_id"]))
    save_spec(spec, folder, "float32")


def _activation(config: dict[str, Any]) -> str:
    if config["model_type"] == "marian":
        return str(config.get("activation_function", "gelu"))
    name = str(config.get("feed_forward_proj", "relu" if config["model_type"] == "t5" else "gated-gelu"))
    return "gelu_new" if name == "gated-gelu" else name.removeprefix("gated-")


def _empty_spec(config: dict[str, Any], layers: tuple[int, int], heads: int, **options: bool) -> Any:
    from ctranslate2 import specs  # only to convert, since it imports torch where that is installed

    activation = specs.Activation[_ACTIVATIONS[_activation(config)]]
    return specs.TransformerSpec.from_config(layers, heads, activation=activation, **options)


def _set_embeddings(spec: Any, checkpoint: Checkpoint, prefix: str) -> None:
    """A model may use one table for the source, the target and the output, and then stores only one."""
    source, target = (f"{prefix}{side}.embed_tokens.weight" for side in ("encoder", "decoder"))
    shared = f"{prefix}shared.weight"
    spec.encoder.embeddings[0].weight = checkpoint.array(source, shared, target, "lm_head.weight")
    spec.decoder.embeddings.weight = checkpoint.array(target, shared, "lm_head.weight", source)
    spec.decoder.projection.weight = checkpoint.array("lm_head.weight", target, shared, source)


def _marian(checkpoint: Checkpoint) -> Any:
    config = checkpoint.config
    layers = (config["encoder_layers"], config["decoder_layers"])
    spec = _empty_spec(config, layers, config["encoder_attention_heads"], pre_norm=False)
    _set_embeddings(spec, checkpoint, "model.")
    for side in ("encoder", "decoder"):
        stack = getattr(spec, side)
        stack.scale_embeddings = math.sqrt(config["d_model"]) if config.get("scale_embedding") else 1.0
        stack.position_encodings.encodings = _sinusoids(config["max_position_embeddings"], config["d_model"])
        set_bart_layers(stack, checkpoint, f"model.{side}")
    if checkpoint.has("final_logits_bias"):
        spec.decoder.projection.bias = checkpoint.array("final_logits_bias")[0]
    return spec


def _sinusoids(positions: int, width: int) -> NDArray[np.float32]:
    """Marian's encoding of each position: all sines, then all cosines."""
    angles = np.arange(positions)[:, None] / 10_000 ** (np.arange(0, width, 2) / width)
    return np.hstack([np.sin(angles), np.cos(angles)]).astype(np.float32)


def _t5(checkpoint: Checkpoint) -> Any:
    config = checkpoint.config
    layers = (config["num_layers"], config.get("num_decoder_layers") or config["num_layers"])
    gated = checkpoint.has("encoder.block.0.layer.1.DenseReluDense.wi_0.weight")
    spec = _empty_spec(
        config, layers, config["num_heads"], ffn_glu=gated, relative_attention_bias=True, rms_norm=True
    )
    _set_embeddings(spec, checkpoint, "")
    for side in ("encoder", "decoder"):
        stack = getattr(spec, side)
        stack.scale_embeddings = False
        set_norm(stack.layer_norm, checkpoint, f"{side}.final_layer_norm")
        distances = f"{side}.block.0.layer.0.SelfAttention.relative_attention_bias.weight"  # for all layers
        farthest = np.int32(config.get("relative_attention_max_distance", _T5_MAX_DISTANCE))
        for number, layer in enumerate(stack.layer):
            _set_t5_layer(layer, checkpoint, f"{side}.block.{number}.layer")
            layer.self_attention.relative_attention_bias = checkpoint.array(distances)
            layer.self_attention.relative_attention_max_distance = farthest
    # The first T5 scales its output, and ties its tables. Later ones do neither.
    scaled = config.get("scale_decoder_outputs", config.get("tie_word_embeddings", True))
    if scaled and config["model_type"] == "t5":
        spec.decoder.scale_outputs = config["d_model"] ** -0.5
    spec.config.layer_norm_epsilon = config.get("layer_norm_epsilon")
    return spec


def _set_t5_layer(layer: Any, checkpoint: Checkpoint, prefix: str) -> None:
    attentions = [(layer.self_attention, "SelfAttention")]
    if hasattr(layer, "attention"):
        attentions.append((layer.attention, "EncDecAttention"))
    for place, (attention, name) in enumerate(attentions):
        names = [f"{prefix}.{place}.{name}.{part}" for part in "qkvo"]
        set_attention(attention, checkpoint, names, f"{prefix}.{place}.layer_norm")
        attention.queries_scale = 1.0
    last = f"{prefix}.{len(attentions)}"
    gated = hasattr(layer.ffn, "linear_0_noact")
    parts = {"linear_0": "wi_0", "linear_0_noact": "wi_1"} if gated else {"linear_0": "wi"}
    for ours, theirs in (parts | {"linear_1": "wo"}).items():
        set_linear(getattr(layer.ffn, ours), checkpoint, f"{last}.DenseReluDense.{theirs}")
    set_norm(layer.ffn.layer_norm, checkpoint, f"{last}.layer_norm")
