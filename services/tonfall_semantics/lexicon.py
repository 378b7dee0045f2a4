"""The stage's data files, read once."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tonfall.stage import read_sections

LANGUAGE = "de"
_DATA = Path(__file__).parent / "lang" / LANGUAGE


@dataclass(frozen=True)
class Reading:
    """One line of particles.txt."""

    accented: bool
    name: str
    focus: str
    bias: float
    presupposes: str | None
    where: dict[str, list[str]]


@cache
def _sections() -> dict[str, list[str]]:
    return read_sections(_DATA / "words.txt") | read_sections(_DATA / "accents.txt")


@cache
def word_class(name: str) -> frozenset[str]:
    return frozenset(item.replace("_", " ") for item in _sections()[name])


@cache
def pairs(name: str) -> dict[str, str]:
    return dict(item.split("=") for item in _sections()[name])


@cache
def table(name: str) -> dict[str, float]:
    return {key: float(value) for key, value in pairs(name).items()}


@cache
def pattern(name: str) -> re.Pattern[str]:
    """Any of the section's regular expressions."""
    return re.compile("|".join(_sections()[name]))


def usual_accent(category: str) -> float:
    return table("usual").get(category, float(_sections()["other"][0]))


@cache
def particle_readings() -> dict[str, list[Reading]]:
    readings: dict[str, list[Reading]] = {}
    for line in (_DATA / "particles.txt").read_text(encoding="utf-8").splitlines():
        if line.strip() and not line.startswith("#"):
            particle, accent, name, focus, bias, presupposes, *tests = line.split()
            where = {key: values.split("|") for key, values in (test.split("=") for test in tests)}
            taken = None if presupposes == "-" else presupposes
            reading = Reading(accent == "accented", name, focus, float(bias), taken, where)
            readings.setdefault(particle, []).append(reading)
    return readings
