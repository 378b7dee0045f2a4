"""The classes of acts, which fit talk of any kind."""

from functools import cache
from pathlib import Path
from typing import get_args

from tonfall.stage import read_sections
from tonfall.turn import ActClass

CLASSES: tuple[ActClass, ...] = get_args(ActClass)
_VERBMOBIL = Path(__file__).with_name("classes.txt")


@cache
def class_of(act: str, table: Path = _VERBMOBIL) -> ActClass:
    """`table` lists the acts of each class; by default VERBMOBIL's."""
    listed = read_sections(table)
    return next((name for name in CLASSES if act in listed.get(name, ())), "other")
