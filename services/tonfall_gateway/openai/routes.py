"""The routes under /v1/audio and /v1/models, as OpenAI's clients expect them."""

import json
from typing import Any
from urllib.parse import quote

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from starlette.concurrency import run_in_threadpool

from tonfall._formats.exports import srt, vtt
from tonfall._server.http import is_callers_fault
from tonfall._server.queue.client import QueueClient
from tonfall.stage import Settings
from tonfall.turn import TonfallError, Turn, load_turn
from tonfall_gateway.openai.form import AudioRequest, form_schema, read_audio_request
from tonfall_gateway.openai.models import OpenAIModel, OpenAIModels, all_models, model_named
from tonfall_gateway.openai.replies import Fields, diarized, events, plain_text, verbose
from tonfall_gateway.openai.running import Runner

_STATUS = {"not_found": 404, "too_large": 413, "overloaded": 429, "partner_failed": 502, "unavailable": 503}
_RESPONSES: dict[int | str, dict[str, Any]] = {200: {"content": {"text/plain": {}, "text/vtt": {}}}}


def add_openai_routes(app: FastAPI, queue: QueueClient, settings: Settings) -> None:
    runner = Runner(queue, settings)

    async def answer(request: Request, *, translating: bool) -> Response:
        try:
            asked = await read_audio_request(request, settings, translating=translating)
            documents = await runner.run(asked, request)
            return await run_in_threadpool(_reply, documents, asked, translating=translating)
        except TonfallError as error:
            return _refusal(error)

    @app.post("/v1/audio/transcriptions", responses=_RESPONSES, openapi_extra=form_schema())
    async def transcribe(request: Request) -> Response:
        """The words of a recording, punctuated by its prosody."""
        return await answer(request, translating=False)

    @app.post("/v1/audio/translations", responses=_RESPONSES, openapi_extra=form_schema())
    async def translate(request: Request) -> Response:
        """German speech in English. English speech is transcribed."""
        return await answer(request, translating=True)

    @app.get("/v1/models")
    async def list_models() -> OpenAIModels:
        """The names for the audio routes' `model`."""
        return all_models()

    @app.get("/v1/models/{model}", response_model=OpenAIModel)
    async def get_model(model: str) -> OpenAIModel | Response:
        """One of those."""
        try:
            return model_named(model)
        except TonfallError as error:
            return _refusal(error)


def _reply(documents: list[bytes], asked: AudioRequest, *, translating: bool) -> Response:
    turns = [load_turn(document) for document in documents]
    translated = translating and turns[0].language != "en"
    for turn in turns:
        if turn.error and (translated or "prosody" not in turn.timings):
            raise TonfallError(turn.error.code, turn.error.message)
        if turn.error:  # a transcript can do without the later stages
            turn.warnings.append(turn.error)
    content = _content(turns, asked, translating=translating, translated=translated)
    headers = {"X-Request-Id": turns[0].id, "X-Content-Type-Options": "nosniff"}
    if codes := sorted({warning.code for turn in turns for warning in turn.warnings}):
        headers["X-Tonfall-Warnings"] = quote(", ".join(codes), safe=", ")  # a plug-in's code may be any text
    if asked.stream:
        stream = "".join(f"data: {json.dumps(event)}\n\n" for event in events(content))
        return Response(stream, headers=headers, media_type="text/event-stream")
    if asked.format == "vtt":
        return Response(content["text"], headers=headers, media_type="text/vtt")
    if asked.format in ("text", "srt"):
        return PlainTextResponse(content["text"] + "\n" * (asked.format == "text"), headers=headers)
    return JSONResponse(content, headers=headers)


def _content(turns: list[Turn], asked: AudioRequest, *, translating: bool, translated: bool) -> Fields:
    """Of a format that is not JSON, all stands in `text`."""
    match asked.format:
        case "srt":
            return {"text": srt.write(turns, translated=translated)}
        case "vtt":
            return {"text": vtt.write(turns, translated=translated)}
        case "verbose_json":
            task = "translate" if translating else "transcribe"
            return verbose(turns[0], asked.granularities, task=task, translated=translated)
        case "diarized_json":
            return diarized(turns)
    return {"text": plain_text(turns[0], translated=translated)}


def _refusal(error: TonfallError) -> Response:
    """Programs catch a 400 where the other routes have 422. They repeat any 5xx unless told not to."""
    callers = is_callers_fault(error.code)
    status = _STATUS.get(error.code, 400 if callers else 500)
    kind = "invalid_request_error" if callers else "server_error"
    headers = {"Retry-After": "2"} if status in (429, 503) else {"X-Should-Retry": "false"}
    fault = {"code": error.code, "message": error.message, "type": kind, "param": None}
    return JSONResponse({"error": fault}, status, headers)
