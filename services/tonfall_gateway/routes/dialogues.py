"""The routes under /v1/dialogues."""

from typing import Annotated, Any

from fastapi import FastAPI, Query, Request, Response
from starlette.convertors import PathConvertor, register_url_convertor

from tonfall._formats.exports import EXPORTS, appointment
from tonfall._server.http import json_response
from tonfall._server.queue.client import QueueClient
from tonfall.stage import Settings
from tonfall.turn import Memory, TonfallError
from tonfall.turn._dialogue import Dialogue
from tonfall.turn._document import Status
from tonfall_gateway.routes.submission import (
    FINISHED,
    UNFINISHED,
    Outcome,
    check_format,
    exported,
    form_schema,
    not_found,
    refuse_if_callers_fault,
    submit,
)

_EXPORTS = {name: export for name, export in EXPORTS.items() if not export.maker}
_FORMATS = ["json", "ics", *_EXPORTS]
_CALENDAR = "text/calendar"
_CONTENT: dict[str, Any] = {_CALENDAR: {}} | {export.media_type: {} for export in _EXPORTS.values()}


class _AnyText(PathConvertor):
    """Starlette's `path` matches no line break, and drops one at the end."""

    regex = r"[\s\S]*"


register_url_convertor("any_text", _AnyText())


def _response(dialogue_id: str, documents: list[bytes], memory: Memory, *, pending: int) -> Response:
    """`pending` is the HTTP status for a dialogue with unfinished turns."""
    states = {Outcome.model_validate_json(document).status for document in documents}
    status: Status
    if states.issubset(FINISHED):
        status = "failed" if "failed" in states else "done"
    else:
        status = "queued" if states == {"queued"} and len(documents) == 1 else "running"
    bare = Dialogue(
        id=dialogue_id,
        status=status,
        proposals=memory.proposals,
        agreed=memory.agreed,
        appointments=memory.appointments,
        turns=[],
    )
    document = bare.model_dump_json().removesuffix("]}").encode() + b",".join(documents) + b"]}"
    return json_response(document, 200 if status in FINISHED else pending)


def add_dialogue_routes(app: FastAPI, queue: QueueClient, settings: Settings) -> None:
    async def memory_of(dialogue_id: str) -> Memory:
        return Memory.model_validate_json(await queue.memory(dialogue_id) or "{}")

    async def finished_parts(turn_id: str, deadline: float) -> list[bytes]:
        await queue.wait(turn_id, deadline)
        parts = await queue.parts(turn_id)
        for part in parts:
            await queue.wait(part, deadline)
        return await queue.documents(parts)

    @app.post(
        "/v1/dialogues",
        response_model=Dialogue,
        responses={202: {"model": Dialogue, "description": UNFINISHED}},
        openapi_extra=form_schema(),
    )
    async def post_dialogue(request: Request) -> Response:
        """Analyse a file of several utterances or speakers. The answer holds this file's turns."""
        submission = await submit(request, queue, settings, split=True)
        turn, name = submission.turn, submission.turn.dialogue or ""
        documents, memory = [turn.model_dump_json().encode()], Memory()
        if submission.deadline is not None:
            try:
                documents, memory = await finished_parts(turn.id, submission.deadline), await memory_of(name)
            except TonfallError as error:  # it was accepted, and goes on with Redis
                if error.code != "unavailable":
                    raise
        if not documents:
            raise not_found("dialogue", name, settings)
        if len(documents) == 1:
            await refuse_if_callers_fault(Outcome.model_validate_json(documents[0]), turn, queue)
        return _response(name, documents, memory, pending=202)

    @app.get("/v1/dialogues/{id:any_text}", response_model=Dialogue, responses={200: {"content": _CONTENT}})
    async def get_dialogue(
        id: str, format: Annotated[str, Query(json_schema_extra={"enum": list(_FORMATS)})] = "json"
    ) -> Response:
        """All turns that were sent with this `dialogue` so far, what was proposed, and what was agreed."""
        check_format(format, _FORMATS)
        turns = await queue.dialogue(id)
        if turns and format == "ics":
            return Response(appointment(id, await memory_of(id)), media_type=_CALENDAR)
        if not (documents := await queue.documents(turns)):
            raise not_found("dialogue", id, settings)
        if format in _EXPORTS:
            return await exported(documents, format, id)
        # The memory is read last, so it holds every turn that is shown as done.
        return _response(id, documents, await memory_of(id), pending=200)

    @app.delete("/v1/dialogues/{id:any_text}", status_code=204)
    async def delete_dialogue(id: str) -> None:
        """Remove a dialogue's turns, finished or not, and its memory."""
        if not await queue.delete_dialogue(id):
            raise not_found("dialogue", id, settings)
