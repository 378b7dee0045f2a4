"""The public routes."""

import json
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI, Request, Response
from prometheus_client import CollectorRegistry
from pydantic import BaseModel, TypeAdapter, ValidationError

from tonfall import _request
from tonfall._errors import TonfallError
from tonfall._http import FILE_FIELDS, create_base_app, is_callers_fault, json_response, read_form
from tonfall._queue.intake import Intake
from tonfall._settings import Settings
from tonfall._stage import Attachments
from tonfall._turn import Notice, Status, Turn, new_id

_FINISHED = ("done", "failed")


class Dialogue(BaseModel):
    """Turns in the order in which they were submitted."""

    id: str
    status: Status
    turns: list[Turn]


class _Outcome(BaseModel):
    """What the gateway reads of a stored Turn. The rest it passes on as it is."""

    status: Status
    error: Notice | None = None

    def refuse_if_callers_fault(self) -> None:
        if self.error and is_callers_fault(self.error.code):
            raise TonfallError(self.error.code, self.error.message)


def _form_schema() -> dict[str, Any]:
    schema = _request.Request.model_json_schema()
    wait = {"type": "boolean", "default": True, "description": "With `false`, the answer is 202 at once."}
    schema["properties"] |= {**FILE_FIELDS, "wait": wait}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


def _dialogue_response(dialogue_id: str, documents: list[bytes], *, pending: int) -> Response:
    """`pending` is the HTTP status for a dialogue with unfinished turns."""
    states = {_Outcome.model_validate_json(document).status for document in documents}
    if states.issubset(_FINISHED):
        status = "failed" if "failed" in states else "done"
    else:
        status = "queued" if states == {"queued"} and len(documents) == 1 else "running"
    head = f'{{"id":{json.dumps(dialogue_id)},"status":"{status}","turns":['.encode()
    return json_response(head + b",".join(documents) + b"]}", 200 if status in _FINISHED else pending)


def create_app(settings: Settings) -> FastAPI:
    if settings.redis_url is None:
        raise TonfallError(
            "bad_setup", "the gateway needs a queue; set TONFALL_REDIS_URL, or use `tonfall up`"
        )
    intake = Intake(settings.redis_url)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        yield
        await intake.close()

    async def check_ready() -> None:
        if idle := await intake.idle_stages():
            raise TonfallError("unavailable", f"no worker is running for {', '.join(idle)}")

    async def receive(request: Request) -> tuple[Turn, Attachments, float]:
        """The new turn, its files, and until when to wait for it."""
        fields, attachments = await read_form(request, settings)
        fields = {**request.query_params, **fields}
        try:
            wait = TypeAdapter(bool).validate_python(fields.pop("wait", "") or True)
        except ValidationError:
            raise TonfallError("bad_option", "wait: must be true or false") from None
        turn = _request.new_turn(_request.read_request(fields), attachments)
        return turn, attachments, time.monotonic() + (settings.wait_seconds if wait else 0)

    async def fetch(turn_id: str) -> bytes:
        if not (found := await intake.documents([turn_id])):
            message = f"there is no turn {turn_id!r}; results are kept for {settings.keep_seconds} seconds"
            raise TonfallError("not_found", message)
        return found[0]

    app = create_base_app("gateway", settings, lifespan, check_ready, CollectorRegistry())
    unfinished = "Accepted and not finished; fetch it by its `id`"

    @app.post(
        "/v1/turns",
        response_model=Turn,
        responses={202: {"model": Turn, "description": unfinished}},
        openapi_extra=_form_schema(),
    )
    async def post_turn(request: Request) -> Response:
        """Analyse one turn."""
        turn, attachments, deadline = await receive(request)
        await intake.submit(turn, attachments)
        if deadline <= time.monotonic():
            return json_response(turn.model_dump_json(), 202)
        await intake.wait(turn.id, deadline)
        document = await fetch(turn.id)
        outcome = _Outcome.model_validate_json(document)
        outcome.refuse_if_callers_fault()
        return json_response(document, 200 if outcome.status in _FINISHED else 202)

    @app.get("/v1/turns/{id}", response_model=Turn)
    async def get_turn(id: str, format: str = "json") -> Response:
        """The Turn so far."""
        _check_format(format)
        return json_response(await fetch(id))

    @app.post(
        "/v1/dialogues",
        response_model=Dialogue,
        responses={202: {"model": Dialogue, "description": unfinished}},
        openapi_extra=_form_schema(),
    )
    async def post_dialogue(request: Request) -> Response:
        """Analyse a file of several utterances or speakers. The answer holds this file's turns."""
        turn, attachments, deadline = await receive(request)
        turn.dialogue = turn.dialogue or new_id()
        await intake.submit(turn, attachments, split=True)
        if deadline <= time.monotonic():
            return _dialogue_response(turn.dialogue, [turn.model_dump_json().encode()], pending=202)
        await intake.wait(turn.id, deadline)
        parts = await intake.parts(turn.id)
        for part in parts:
            await intake.wait(part, deadline)
        documents = await intake.documents(parts)
        if len(documents) == 1:
            _Outcome.model_validate_json(documents[0]).refuse_if_callers_fault()
        return _dialogue_response(turn.dialogue, documents, pending=202)

    @app.get("/v1/dialogues/{id:path}", response_model=Dialogue)
    async def get_dialogue(id: str, format: str = "json") -> Response:
        """All turns that were sent with this `dialogue`, so far."""
        _check_format(format)
        if not (documents := await intake.documents(await intake.dialogue(id))):
            message = f"there is no dialogue {id!r}; results are kept for {settings.keep_seconds} seconds"
            raise TonfallError("not_found", message)
        return _dialogue_response(id, documents, pending=200)

    return app


def _check_format(name: str) -> None:
    if name != "json":
        raise TonfallError("bad_option", f"format: {name[:40]!r} is not known; use json")
