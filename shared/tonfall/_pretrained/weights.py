"""The arrays of a file of weights: safetensors, or either format of `torch.save`."""

import json
import pickle
import zipfile
from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

_BFLOAT16 = "<u2"  # NumPy has no such type; it is the upper half of a float32
_SAFETENSORS = {"F64": "<f8", "F32": "<f4", "F16": "<f2", "BF16": _BFLOAT16, "I64": "<i8"}
_STORAGES = {"Double": "<f8", "Float": "<f4", "Half": "<f2", "BFloat16": _BFLOAT16, "Long": "<i8"}


def read_weights(path: Path) -> Arrays:
    """Read-only arrays as they are stored, for `as_float32`. Raises ValueError for a damaged file."""
    try:
        if path.suffix == ".safetensors":
            return _read_safetensors(path)
        return _read_torch_archive(path) if zipfile.is_zipfile(path) else _read_torch_stream(path)
    except (ValueError, LookupError, TypeError, AttributeError, EOFError, pickle.UnpicklingError) as error:
        raise ValueError(f"{path.name} cannot be read: {error}") from error


def as_float32(stored: NDArray[Any]) -> NDArray[np.float32]:
    """A copy, which may be written to."""
    if stored.dtype == _BFLOAT16:
        return (np.array(stored, np.uint32, order="C") << 16).view(np.float32)
    return np.array(stored, np.float32, order="C")


def _read_safetensors(path: Path) -> Arrays:
    data = np.memmap(path, np.uint8, "r")
    start = 8 + int.from_bytes(data[:8].tobytes(), "little")
    if start > len(data):
        raise ValueError("it is cut short, or is no safetensors file")
    header, arrays = json.loads(data[8:start].tobytes()), {}
    header.pop("__metadata__", None)
    for name, entry in header.items():
        if entry["dtype"] not in _SAFETENSORS:
            raise ValueError(f"{name} has the type {entry['dtype']}; use a model that is not quantised")
        offset = start + entry["data_offsets"][0]
        arrays[name] = np.ndarray(entry["shape"], _SAFETENSORS[entry["dtype"]], data, offset)
    return arrays


@dataclass(frozen=True)
class _Tensor:
    """A view into a storage. The offset and the strides count numbers, not bytes."""

    storage: str
    offset: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]

    def array(self, numbers: NDArray[Any]) -> NDArray[Any]:
        size = numbers.itemsize
        strides = [size * stride for stride in self.strides]
        return np.ndarray(self.shape, numbers.dtype, numbers, size * self.offset, strides)


class _TorchUnpickler(pickle.Unpickler):
    """Builds dictionaries and tensors only, so that a file can run no code."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file)
        self.types: dict[str, str] = {}
        """Of each storage's numbers."""

    def find_class(self, module: str, name: str) -> Any:
        if module == "torch" and (kind := name.removesuffix("Storage")) in _STORAGES:
            return _STORAGES[kind]
        match module, name:
            case "collections", "OrderedDict":
                return OrderedDict
            case "torch._utils", "_rebuild_tensor_v2":
                return lambda *parts: _Tensor(*parts[:4])
            case "torch._utils", "_rebuild_parameter":
                return lambda tensor, *_: tensor
        raise pickle.UnpicklingError(f"it holds {module}.{name}, and not only weights")

    def persistent_load(self, identity: Any) -> Any:
        _, kind, storage, *_ = identity
        self.types[storage] = kind
        return storage


def _read_torch_archive(path: Path) -> Arrays:
    """The format since torch 1.6: a pickle, and a file for each storage."""
    with zipfile.ZipFile(path) as archive:
        root = archive.namelist()[0].partition("/")[0]
        with archive.open(f"{root}/data.pkl") as file:
            tensors = (unpickler := _TorchUnpickler(file)).load()
        storages = {
            key: np.frombuffer(archive.read(f"{root}/data/{key}"), kind)
            for key, kind in unpickler.types.items()
        }
    return {name: tensor.array(storages[tensor.storage]) for name, tensor in tensors.items()}


def _read_torch_stream(path: Path) -> Arrays:
    """The older format: three pickles of preamble, the tensors, the storages' order, and their numbers."""
    with path.open("rb") as file:
        for _ in range(3):
            _TorchUnpickler(file).load()
        tensors, storages = (unpickler := _TorchUnpickler(file)).load(), {}
        for key in _TorchUnpickler(file).load():
            count = int.from_bytes(file.read(8), "little")
            storages[key] = np.fromfile(file, unpickler.types[key], min(count, path.stat().st_size))
    return {name: tensor.array(storages[tensor.storage]) for name, tensor in tensors.items()}
