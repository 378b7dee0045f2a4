"""Tonfall: prosody for speech recogniser output. The names listed here are the whole public Python API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tonfall._errors import TonfallError

if TYPE_CHECKING:
    from tonfall._client import Client
    from tonfall._dialogue import Dialogue
    from tonfall._exports import export
    from tonfall._pipeline import analyse
    from tonfall._stage import Attachments
    from tonfall._turn import Turn

__all__ = ["Attachments", "Client", "Dialogue", "TonfallError", "Turn", "analyse", "export"]

# Loaded on first use, so that `tonfall --help` and `tonfall parse` start at once.
_HOMES = {
    "Attachments": "_stage",
    "Client": "_client",
    "Dialogue": "_dialogue",
    "Turn": "_turn",
    "analyse": "_pipeline",
    "export": "_exports",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tonfall' has no attribute {name!r}")
    return getattr(import_module(f"tonfall.{_HOMES[name]}"), name)
