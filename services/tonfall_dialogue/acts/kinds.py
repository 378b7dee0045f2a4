"""Groups of acts."""

from functools import cache
from pathlib import Path

from tonfall.stage import read_sections


@cache
def act_kinds() -> dict[str, list[str]]:
    return read_sections(Path(__file__).with_name("kinds.txt"))
