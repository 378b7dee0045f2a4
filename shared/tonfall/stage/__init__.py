"""What a stage needs besides the Turn. docs/api.md shows how to write one."""

from importlib import import_module
from typing import TYPE_CHECKING

from tonfall._lang.data import read_sections
from tonfall._lang.marks import likeliest_mood
from tonfall._lang.punctuation import is_spoken_word, punctuate
from tonfall.stage._definition import Attachments, Job, Stage, TranslationEngine, require
from tonfall.stage._plugins import installed_stage, load_plugin, plugin_names
from tonfall.stage._progress import report_progress
from tonfall.stage._settings import Settings

if TYPE_CHECKING:
    from tonfall.stage._audio import RATE, Samples, count_channels, read_audio, to_samples, write_wav
    from tonfall.stage._model_files import ModelFile, find_model, load_model, save_model
    from tonfall.stage._prosody_model import Evidence, ProsodyModel
else:
    # Loaded on first use: NumPy is slow to import, and most services' images cannot read sound.
    _MODULES = {
        **dict.fromkeys(
            ("RATE", "Samples", "count_channels", "read_audio", "to_samples", "write_wav"), "_audio"
        ),
        **dict.fromkeys(("ModelFile", "find_model", "load_model", "save_model"), "_model_files"),
        **dict.fromkeys(("Evidence", "ProsodyModel"), "_prosody_model"),
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


__all__ = [
    "RATE",
    "Attachments",
    "Evidence",
    "Job",
    "ModelFile",
    "ProsodyModel",
    "Samples",
    "Settings",
    "Stage",
    "TranslationEngine",
    "count_channels",
    "find_model",
    "installed_stage",
    "is_spoken_word",
    "likeliest_mood",
    "load_model",
    "load_plugin",
    "plugin_names",
    "punctuate",
    "read_audio",
    "read_sections",
    "report_progress",
    "require",
    "save_model",
    "to_samples",
    "write_wav",
]
