"""Tonfall: prosody for speech recogniser output.

The public Python API is the names listed here, in `tonfall.turn` and in `tonfall.stage`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tonfall._formats.exports import export
    from tonfall._pipeline.chain import analyse, analyse_dialogue
    from tonfall._remote.client import Client
    from tonfall.stage import Attachments
    from tonfall.turn import TonfallError, Turn
    from tonfall.turn._dialogue import Dialogue
else:
    # Loaded on first use, so that `tonfall --help` starts at once.
    _MODULES = {
        "Attachments": "stage",
        "Client": "_remote.client",
        "Dialogue": "turn._dialogue",
        "TonfallError": "turn",
        "Turn": "turn",
        "analyse": "_pipeline.chain",
        "analyse_dialogue": "_pipeline.chain",
        "export": "_formats.exports",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


__all__ = [
    "Attachments",
    "Client",
    "Dialogue",
    "TonfallError",
    "Turn",
    "analyse",
    "analyse_dialogue",
    "export",
]
