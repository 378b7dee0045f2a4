"""Finding a Whisper model by name or folder, and converting it once if it is in the transformers format."""

import hashlib
import json
import logging
import os
import tempfile
from pathlib import Path

logger = logging.getLogger("tonfall")


def model_folder(name: str) -> Path:
    """A folder that faster-whisper can load."""
    from faster_whisper import download_model
    from huggingface_hub import hf_hub_download

    if (folder := Path(name).expanduser()).is_dir():
        if (folder / "model.bin").is_file():
            return folder
        if not _needs_conversion(folder / "config.json"):
            raise ValueError("the folder holds neither a model.bin nor a Whisper model's config.json")
        # A model that is trained further in place must be converted again.
        changed = max(file.stat().st_mtime_ns for file in folder.iterdir())
        return _converted(str(folder), _cached(f"{folder.resolve()} {changed}", folder.name))
    if name.startswith(("/", ".", "~")):
        raise ValueError("there is no such folder")
    target = _cached(name, name.rpartition("/")[2])
    if target.is_dir() or ("/" in name and _needs_conversion(Path(hf_hub_download(name, "config.json")))):
        return _converted(name, target)
    return Path(download_model(name))


def _needs_conversion(config: Path) -> bool:
    return config.is_file() and json.loads(config.read_bytes()).get("model_type") == "whisper"


def _cached(identity: str, name: str) -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return home / "tonfall" / "whisper-1" / f"{name}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}"


def _converted(name: str, target: Path) -> Path:
    if target.is_dir():
        return target
    import transformers
    from ctranslate2.converters import TransformersConverter

    logger.info("converting %s into %s; this is done once", name, target)
    transformers.logging.disable_progress_bar()
    target.parent.mkdir(parents=True, exist_ok=True)
    # Renamed into place, so that neither an interruption nor a second worker can leave half a model.
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        made = Path(TransformersConverter(name).convert(f"{scratch}/model", quantization="int8"))
        transformers.AutoTokenizer.from_pretrained(name).backend_tokenizer.save(str(made / "tokenizer.json"))
        transformers.AutoFeatureExtractor.from_pretrained(name).save_pretrained(made)
        try:
            made.rename(target)
        except OSError:
            if not target.is_dir():
                raise
    return target
