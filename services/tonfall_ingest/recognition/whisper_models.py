"""Finding a Whisper model by name or folder, and converting it once if it is in the transformers format."""

import itertools
import json
import logging
import re
from pathlib import Path
from typing import Any

import tokenizers
from faster_whisper import download_model
from huggingface_hub import try_to_load_from_cache

from tonfall._pretrained.checkpoint import Checkpoint, converted
from tonfall._pretrained.layers import save_spec, set_bart_layers, set_linear, set_norm

logger = logging.getLogger("tonfall")

_KIND = "whisper-1"
_PUBLISHED_CONVERTED = re.compile(r"openai/whisper-((tiny|base|small|medium)(\.en)?|large-v[23])")
_TIME_STEP = 0.02  # seconds from one of Whisper's time tokens to the next


def model_folder(name: str) -> Path:
    """A folder that faster-whisper can load."""
    checkpoint = Checkpoint(name)
    if checkpoint.folder and checkpoint.file("model.bin"):
        return checkpoint.folder
    if not checkpoint.cache_folder(_KIND).is_dir():
        if checkpoint.folder is None and (published := _published_conversion(name)):
            return published
        if not ((checkpoint.folder or "/" in name) and checkpoint.config.get("model_type") == "whisper"):
            if checkpoint.folder:
                raise ValueError("the folder holds neither a model.bin nor a Whisper model's config.json")
            return Path(download_model(name))
    return converted(checkpoint, _KIND, _write)


def _published_conversion(name: str) -> Path | None:
    """OpenAI's model as faster-whisper's makers publish it, unless the original has been downloaded."""
    size = _PUBLISHED_CONVERTED.fullmatch(name)
    if size is None or isinstance(try_to_load_from_cache(name, "model.safetensors"), str):
        return None
    try:
        folder = Path(download_model(size[1]))
    except Exception as error:  # the hub's client lets its HTTP library's errors through
        logger.info("%s could not be had converted (%s)", name, type(error).__name__)
        return None
    return folder if (folder / "model.bin").is_file() else None  # offline, half a download counts as one


def _write(checkpoint: Checkpoint, folder: Path) -> None:
    tokenizer, spec = _tokenizer(checkpoint), _spec(checkpoint)
    numbers = tokenizer.get_vocab()
    tokens = sorted(numbers, key=numbers.__getitem__)
    times = range(checkpoint.config["vocab_size"] - len(tokens))
    spec.register_vocabulary(tokens + [f"<|{_TIME_STEP * step:.2f}|>" for step in times])
    spec.config.lang_ids = [numbers[token] for token in tokens if re.fullmatch(r"<\|[a-z]{2,3}\|>", token)]
    spec.config.suppress_ids = checkpoint.generation.get("suppress_tokens") or []
    spec.config.suppress_ids_begin = checkpoint.generation.get("begin_suppress_tokens") or []
    # Where a model does not say which heads follow the time, Whisper takes all of the later layers.
    layers, heads = checkpoint.config["decoder_layers"], checkpoint.config["decoder_attention_heads"]
    later = list(itertools.product(range(layers // 2, layers), range(heads)))
    spec.config.alignment_heads = checkpoint.generation.get("alignment_heads") or later
    save_spec(spec, folder, "int8")
    tokenizer.save(str(folder / "tokenizer.json"))
    features = {"feature_size": checkpoint.config["num_mel_bins"]}
    features |= checkpoint.read_json("preprocessor_config.json")
    (folder / "preprocessor_config.json").write_text(json.dumps(features), encoding="utf-8")


def _spec(checkpoint: Checkpoint) -> Any:
    from ctranslate2.specs import (
        WhisperSpec,
    )  # only to convert, since it imports torch where that is installed

    sides = ("encoder", "decoder")
    spec = WhisperSpec(*(checkpoint.config[f"{s}_{n}"] for s in sides for n in ("layers", "attention_heads")))
    for side in sides:
        stack, prefix = getattr(spec, side), f"model.{side}"
        stack.position_encodings.encodings = checkpoint.array(f"{prefix}.embed_positions.weight")
        set_bart_layers(stack, checkpoint, prefix)
        set_norm(stack.layer_norm, checkpoint, f"{prefix}.layer_norm")
    set_linear(spec.encoder.conv1, checkpoint, "model.encoder.conv1")
    set_linear(spec.encoder.conv2, checkpoint, "model.encoder.conv2")
    tied = ("model.decoder.embed_tokens.weight", "proj_out.weight")
    spec.decoder.embeddings.weight = checkpoint.array(*tied)
    spec.decoder.projection.weight = checkpoint.array(*reversed(tied))
    return spec


def _tokenizer(checkpoint: Checkpoint) -> tokenizers.Tokenizer:
    """Many fine-tuned models come without a tokenizer.json, and with its parts."""
    if whole := checkpoint.file("tokenizer.json"):
        return tokenizers.Tokenizer.from_file(str(whole))
    vocabulary, merges = checkpoint.file("vocab.json"), checkpoint.file("merges.txt")
    if not (vocabulary and merges):
        raise ValueError("it has neither a tokenizer.json, nor a vocab.json and a merges.txt")
    tokenizer = tokenizers.Tokenizer(tokenizers.models.BPE.from_file(str(vocabulary), str(merges)))
    tokenizer.pre_tokenizer = tokenizers.pre_tokenizers.ByteLevel(add_prefix_space=False)
    tokenizer.decoder = tokenizers.decoders.ByteLevel()
    added = checkpoint.read_json("added_tokens.json")
    tokenizer.add_special_tokens(["<|endoftext|>", *sorted(added, key=added.__getitem__)])
    return tokenizer
