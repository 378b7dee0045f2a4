"""Where a Whisper model comes from, and its conversion against CTranslate2's own, which needs torch."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("faster_whisper", reason="needs the `whisper` extra")

from huggingface_hub import hf_hub_download
from tokenizers import Tokenizer

from tonfall_ingest.recognition.whisper_models import model_folder

TINY = "openai/whisper-tiny"


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def test_the_conversion_equals_that_through_torch(tmp_path):
    pytest.importorskip("torch")
    pytest.importorskip("transformers")
    from ctranslate2.converters import TransformersConverter

    theirs = Path(TransformersConverter(TINY).convert(str(tmp_path / "theirs"), quantization="int8"))
    ours = model_folder(TINY)
    for name in ("model.bin", "vocabulary.json"):
        assert (ours / name).read_bytes() == (theirs / name).read_bytes(), name
    configs = [json.loads((folder / "config.json").read_text()).items() for folder in (ours, theirs)]
    assert configs[0] <= configs[1]


def test_a_fine_tuned_folder_without_a_whole_tokenizer_gets_the_same_one(tmp_path):
    (folder := tmp_path / "mine").mkdir()
    for name in ("config.json", "model.safetensors", "vocab.json", "merges.txt", "added_tokens.json"):
        (folder / name).symlink_to(hf_hub_download(TINY, name))
    ours = Tokenizer.from_file(str(model_folder(str(folder)) / "tokenizer.json"))
    theirs = Tokenizer.from_file(hf_hub_download(TINY, "tokenizer.json"))
    text = " Grüße an Frau Müller-Lüdenscheidt, um 14.30!"
    numbers = theirs.encode(text, add_special_tokens=False).ids
    assert (ours.encode(text).ids, ours.decode(numbers)) == (numbers, text)
    assert ours.get_vocab() == theirs.get_vocab()


def test_a_model_that_is_published_converted_is_taken_as_it_is(tmp_path):
    """From a cache of the hub that holds nothing else."""
    repository, commit = tmp_path / "models--Systran--faster-whisper-small", "0" * 40
    (snapshot := repository / "snapshots" / commit).mkdir(parents=True)
    (snapshot / "model.bin").touch()
    (repository / "refs").mkdir()
    (repository / "refs" / "main").write_text(commit)
    program = f"from {model_folder.__module__} import *; print(model_folder('openai/whisper-small'))"
    own = os.environ | {"HF_HUB_CACHE": str(tmp_path), "HF_HUB_OFFLINE": "1"}
    assert subprocess.check_output([sys.executable, "-c", program], env=own, text=True) == f"{snapshot}\n"
