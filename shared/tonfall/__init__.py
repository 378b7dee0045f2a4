"""Tonfall: prosody for speech recogniser output. The names listed here are the whole public Python API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tonfall._errors import TonfallError

if TYPE_CHECKING:
    from tonfall._pipeline import analyse
    from tonfall._stage import Attachments
    from tonfall._turn import Turn

__all__ = ["Attachments", "TonfallError", "Turn", "analyse"]

# Loaded on first use, so that `tonfall --help` and `tonfall parse` start at once.
_HOMES = {"Attachments": "_stage", "Turn": "_turn", "analyse": "_pipeline"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tonfall' has no attribute {name!r}")
    return getattr(import_module(f"tonfall.{_HOMES[name]}"), name)
