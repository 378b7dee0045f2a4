"""Weights as torch and safetensors write them, read without either."""

import json
import os

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="torch is not installed")
safetensors = pytest.importorskip("safetensors.torch", reason="the `neural` extra is not installed")

from tonfall._pretrained.checkpoint import Checkpoint, converted  # noqa: E402

WRITERS = {
    "safetensors": lambda tensors, path: safetensors.save_file(
        {name: tensor.contiguous().clone() for name, tensor in tensors.items()}, path
    ),
    "archive": torch.save,
    "stream": lambda tensors, path: torch.save(tensors, path, _use_new_zipfile_serialization=False),
}


def file_name(writer):
    return "model.safetensors" if writer == "safetensors" else "pytorch_model.bin"


def tensors():
    table = torch.arange(24.0).reshape(4, 6) / 7
    return {"table": table, "view": table.T[1:, 2:], "half": table.half(), "brain": table.bfloat16()}


@pytest.mark.parametrize("sharded", [False, True])
@pytest.mark.parametrize("writer", WRITERS)
def test_each_format_gives_the_numbers_that_were_saved(tmp_path, writer, sharded):
    if sharded:
        shards = {name: f"{name}-{file_name(writer)}" for name in tensors()}
        for name, shard in shards.items():
            WRITERS[writer]({name: tensors()[name]}, tmp_path / shard)
        (tmp_path / f"{file_name(writer)}.index.json").write_text(json.dumps({"weight_map": shards}))
    else:
        WRITERS[writer](tensors(), tmp_path / file_name(writer))
    checkpoint = Checkpoint(str(tmp_path))
    for name, tensor in tensors().items():
        np.testing.assert_array_equal(checkpoint.array("absent", name), tensor.float().numpy(), strict=True)
    with pytest.raises(ValueError, match="the weights lack absent"):
        checkpoint.array("absent")


@pytest.mark.parametrize("share", [0, 0.02, 0.5, 0.99])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_file_that_is_cut_short_is_named(tmp_path, writer, share):
    WRITERS[writer](tensors(), path := tmp_path / file_name(writer))
    os.truncate(path, int(share * path.stat().st_size))
    with pytest.raises(ValueError, match=f"{path.name} cannot be read"):
        Checkpoint(str(tmp_path)).array("table")


def test_a_file_with_more_than_weights_is_refused(tmp_path):
    torch.save(torch.nn.Linear(2, 2), tmp_path / "pytorch_model.bin")
    with pytest.raises(ValueError, match=r"Linear, and not only weights"):
        Checkpoint(str(tmp_path)).array("weight")


def test_a_model_is_converted_once_and_again_when_it_changes_and_a_failure_leaves_nothing(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (model := tmp_path / "model").mkdir()
    with pytest.raises(ValueError, match=r"neither model\.safetensors nor"):
        converted(Checkpoint(str(model)), "kind-1", lambda checkpoint, folder: checkpoint.array("table"))
    assert list((tmp_path / "cache" / "tonfall" / "kind-1").iterdir()) == []
    written = []
    for change in (False, False, True):
        if change:
            (model / "config.json").write_text("{}")
        converted(Checkpoint(str(model)), "kind-1", lambda checkpoint, folder: written.append(folder))
    assert len(written) == 2
