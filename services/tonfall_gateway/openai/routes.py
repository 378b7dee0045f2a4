"""The routes under /v1/audio, as OpenAI's clients expect them."""

import json
import logging
import time
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from tonfall._formats.exports import srt, vtt
from tonfall._formats.request import new_turn
from tonfall._server.http import is_callers_fault
from tonfall._server.queue.client import QueueClient
from tonfall._server.queue.layout import Receipt
from tonfall.stage import Settings
from tonfall.turn import TonfallError, Turn, load_turn
from tonfall.turn._document import STAGES
from tonfall_gateway.openai.form import AudioRequest, form_schema, read_audio_request
from tonfall_gateway.openai.replies import plain_text, verbose
from tonfall_gateway.routes.submission import FINISHED, Outcome, not_found

logger = logging.getLogger("tonfall")

_POLL_SECONDS = 2.0  # seconds between looks at whether the caller still waits
_STATUS = {"not_found": 404, "too_large": 413, "overloaded": 429, "partner_failed": 502, "unavailable": 503}
_RESPONSES: dict[int | str, dict[str, Any]] = {200: {"content": {"text/plain": {}, "text/vtt": {}}}}


def add_openai_routes(app: FastAPI, queue: QueueClient, settings: Settings) -> None:
    async def finished(turn: Turn, request: Request) -> bytes:
        """These clients cannot follow a 202, so the wait lasts as long as the work goes on."""
        needed = STAGES[: STAGES.index(turn.options.stop_after) + 1]
        worked = time.monotonic()
        while True:
            await queue.wait(turn.id, deadline := time.monotonic() + _POLL_SECONDS)
            cut_short = time.monotonic() < deadline
            if not (found := await queue.documents([turn.id])):
                raise not_found("turn", turn.id, settings)
            if (outcome := Outcome.model_validate_json(found[0])).status in FINISHED:
                outcome.refuse_if_callers_fault()
                return found[0]
            if cut_short:
                raise TonfallError("unavailable", "the gateway is stopping; try again shortly")
            if await request.is_disconnected():
                raise ClientDisconnect
            if not (idle := [stage for stage in await queue.idle_stages() if stage in needed]):
                worked = time.monotonic()
            elif time.monotonic() - worked > settings.wait_seconds:
                raise TonfallError("unavailable", f"no worker is running for {', '.join(idle)}")

    async def answer(request: Request, *, translating: bool) -> Response:
        try:
            asked = await read_audio_request(request, settings, translating=translating)
            turn = new_turn(asked.request, asked.attachments)
            receipt = Receipt(turn=turn.id, dialogue=turn.dialogue, request="")
            await queue.submit(turn, asked.attachments, split=False, key=None, receipt=receipt)
            logger.info("accepted", extra={"facts": {"turn": turn.id}})
            try:
                document = await finished(turn, request)
            except (TonfallError, ClientDisconnect):
                await queue.delete_turn(turn.id, turn.dialogue)  # nobody has its id to fetch it by
                raise
            response = await run_in_threadpool(_reply, document, asked, translating=translating)
        except TonfallError as error:
            return _refusal(error)
        response.headers.update({"X-Request-Id": turn.id, "X-Content-Type-Options": "nosniff"})
        return response

    @app.post("/v1/audio/transcriptions", responses=_RESPONSES, openapi_extra=form_schema())
    async def transcribe(request: Request) -> Response:
        """The words of a recording, punctuated by its prosody."""
        return await answer(request, translating=False)

    @app.post("/v1/audio/translations", responses=_RESPONSES, openapi_extra=form_schema())
    async def translate(request: Request) -> Response:
        """German speech in English. English speech is transcribed."""
        return await answer(request, translating=True)


def _reply(document: bytes, asked: AudioRequest, *, translating: bool) -> Response:
    turn = load_turn(document)
    translated = translating and turn.language != "en"
    if turn.error and (translated or "prosody" not in turn.timings):
        raise TonfallError(turn.error.code, turn.error.message)
    if turn.error:  # a transcript can do without the later stages
        turn.warnings.append(turn.error)
    text = plain_text(turn, translated=translated)
    if asked.stream and asked.format in ("json", "text"):
        events = [
            {"type": "transcript.text.delta", "delta": text},
            {"type": "transcript.text.done", "text": text},
        ]
        return Response(
            "".join(f"data: {json.dumps(one)}\n\n" for one in events), media_type="text/event-stream"
        )
    match asked.format:
        case "text":
            return PlainTextResponse(text + "\n")
        case "srt":
            return PlainTextResponse(srt.write([turn], translated=translated))
        case "vtt":
            return Response(vtt.write([turn], translated=translated), media_type="text/vtt")
        case "verbose_json":
            task = "translate" if translating else "transcribe"
            return JSONResponse(verbose(turn, asked.granularities, task=task, translated=translated))
    return JSONResponse({"text": text})


def _refusal(error: TonfallError) -> Response:
    """Programs catch a 400 where the other routes have 422. They repeat any 5xx unless told not to."""
    callers = is_callers_fault(error.code)
    status = _STATUS.get(error.code, 400 if callers else 500)
    kind = "invalid_request_error" if callers else "server_error"
    headers = {"Retry-After": "2"} if status in (429, 503) else {"X-Should-Retry": "false"}
    fault = {"code": error.code, "message": error.message, "type": kind, "param": None}
    return JSONResponse({"error": fault}, status, headers)
