"""Finding installed things by name, through entry points."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from tonfall.stage._definition import Stage
from tonfall.turn import StageName, TonfallError

_STAGES = "tonfall.stages"


def plugin_names(group: str) -> list[str]:
    """The names that installed distributions offer in an entry-point group, sorted. Nothing is loaded."""
    return sorted(entry_points(group=group).names)


def load_plugin(group: str, name: str, kind: str) -> Any:
    """What the entry point `name` of `group` refers to. Another distribution's comes before Tonfall's own.

    `kind` is what messages call it, such as "prosody model". Raises TonfallError (`bad_setup`) if there is
    none of that name, if two distributions offer it, or if it cannot be loaded.
    """
    return _load(_choose(group, name, kind), kind)


def _choose(group: str, name: str, kind: str) -> EntryPoint:
    found = list(entry_points(group=group, name=name))
    foreign = [point for point in found if _is_foreign(point)]
    if len(foreign) > 1:
        rivals = " and ".join(map(_described, foreign))
        raise TonfallError("bad_setup", f"{rivals} each replace the {name} {kind}; uninstall all but one")
    if not found:
        names = plugin_names(group)
        remedy = f"use {', '.join(names)}" if names else "install Tonfall with pip"
        raise TonfallError("bad_setup", f"no {kind} named {name[:40]!r} is installed; {remedy}")
    return (foreign or found)[0]


def _load(point: EntryPoint, kind: str) -> Any:
    try:
        return point.load()
    except (Exception, SystemExit) as error:  # a module may call sys.exit where it misses something
        if isinstance(error, TonfallError) and not _is_foreign(point):
            raise
        raise _unusable(point, kind, f"failed to load: {type(error).__name__}: {error}") from error


def _is_foreign(point: EntryPoint) -> bool:
    return point.dist is None or point.dist.name != "tonfall"


def _described(point: EntryPoint) -> str:
    return f"{point.value} (from {point.dist.name})" if point.dist else point.value


def _unusable(point: EntryPoint, kind: str, reason: str) -> TonfallError:
    remedy = "repair or uninstall it" if _is_foreign(point) else "install Tonfall again"
    return TonfallError("bad_setup", f"the {point.name} {kind} {_described(point)} {reason}; {remedy}")


@cache
def installed_stage(name: StageName) -> Stage:
    """The stage of this name: another distribution's if one is installed, else Tonfall's own."""
    point = _choose(_STAGES, name, "stage")
    loaded = _load(point, "stage")
    if isinstance(loaded, Stage):
        return loaded
    if not callable(loaded):
        raise _unusable(point, "stage", f"is a {type(loaded).__name__}, not a Stage or a function")
    return Stage(loaded, reads_files=True)


def describe_stage(name: StageName) -> str:
    """For messages: the installed stage's entry point and distribution."""
    return _described(_choose(_STAGES, name, "stage"))


def load_internal(name: str) -> Any:
    """A service's function that the library needs. The library may not import a service."""
    return entry_points(group="tonfall.internal")[name].load()
