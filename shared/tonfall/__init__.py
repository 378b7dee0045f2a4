"""Tonfall: prosody for speech recogniser output. The names listed here are the whole public Python API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tonfall.turn._errors import TonfallError

if TYPE_CHECKING:
    from tonfall._formats.exports import export
    from tonfall._pipeline.chain import analyse
    from tonfall._remote.client import Client
    from tonfall._remote.dialogue import Dialogue
    from tonfall.stage._definition import Attachments
    from tonfall.turn import Turn

__all__ = ["Attachments", "Client", "Dialogue", "TonfallError", "Turn", "analyse", "export"]

# Loaded on first use, so that `tonfall --help` and `tonfall parse` start at once.
_HOMES = {
    "Attachments": "stage._definition",
    "Client": "_remote.client",
    "Dialogue": "_remote.dialogue",
    "Turn": "turn",
    "analyse": "_pipeline.chain",
    "export": "_formats.exports",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tonfall' has no attribute {name!r}")
    return getattr(import_module(f"tonfall.{_HOMES[name]}"), name)
