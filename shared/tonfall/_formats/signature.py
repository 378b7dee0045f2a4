"""The arguments of `analyse` and `analyse_dialogue`, here and on the Client, written once."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import wraps
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from tonfall._formats.request import File, Request, attach, read_request
from tonfall._formats.side_files import with_side_files
from tonfall.stage import Attachments
from tonfall.turn import Marks, Recogniser, StageName

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Owner = TypeVar("_Owner")


def _read_arguments(
    audio: File | None = None,
    *,
    lattice: File | None = None,
    text: str | None = None,
    language: str | None = None,
    stop_after: StageName = "transfer",
    now: datetime | str | None = None,
    density: float | None = None,
    node_times: str | None = None,
    encoding: str | None = None,
    tier: str | None = None,
    frame_length: float | None = None,
    symbols: File | None = None,
    trees: int | None = None,
    recogniser: Recogniser | None = None,
    dialogue: str | None = None,
    speaker: str | None = None,
    keep_scores: bool = False,
    contour: bool = False,
    model: str | None = None,
    marks: Marks | None = None,
    speaker_names: Mapping[str, str] | None = None,
    offset: float | None = None,
    rttm: File | None = None,
    vocabulary: Sequence[str] | None = None,
) -> tuple[Request, Attachments]:
    given = locals()
    request = read_request({name: given[name] for name in Request.model_fields if name in given})
    return request, with_side_files(attach(audio, lattice), symbols, rttm)


class _Signature(Generic[_Arguments]):
    """Decorators that give a function of a request and its files the arguments of `read`.

    Type checkers, `help` and `inspect` all see those arguments.
    """

    def __init__(self, read: Callable[_Arguments, tuple[Request, Attachments]]) -> None:
        self._read: Callable[..., tuple[Request, Attachments]] = read

    def function(self, run: Callable[[Request, Attachments], _Result]) -> Callable[_Arguments, _Result]:
        return self._wrap(run, kept=0)

    def method(
        self, run: Callable[[_Owner, Request, Attachments], _Result]
    ) -> Callable[Concatenate[_Owner, _Arguments], _Result]:
        return self._wrap(run, kept=1)

    def _wrap(self, run: Callable[..., _Result], kept: int) -> Callable[..., _Result]:
        """The first `kept` arguments pass through."""

        @wraps(run)
        def call(*positional: Any, **named: Any) -> _Result:
            return run(*positional[:kept], *self._read(*positional[kept:], **named))

        own, read = inspect.signature(run), inspect.signature(self._read)
        parameters = [*[*own.parameters.values()][:kept], *read.parameters.values()]
        vars(call)["__signature__"] = own.replace(parameters=parameters)
        call.__annotations__ = {**self._read.__annotations__, "return": own.return_annotation}
        return call


takes_request = _Signature(_read_arguments).function
method_takes_request = _Signature(_read_arguments).method
