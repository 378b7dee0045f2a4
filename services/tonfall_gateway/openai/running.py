"""Taking a request through the queue. OpenAI's clients cannot follow a 202, so the wait lasts to the end."""

import logging
import time

from fastapi import Request
from starlette.requests import ClientDisconnect

from tonfall._formats.request import new_turn
from tonfall._server.queue.client import QueueClient
from tonfall._server.queue.layout import Receipt
from tonfall.stage import Settings
from tonfall.turn import Notice, TonfallError, Turn
from tonfall.turn._document import STAGES, new_id
from tonfall_gateway.openai.form import AudioRequest
from tonfall_gateway.routes.submission import FINISHED, Outcome, not_found

logger = logging.getLogger("tonfall")

_POLL_SECONDS = 2.0  # between looks at whether the caller still waits
_RETRY_SECONDS = 60.0  # after which Whisper is tried again, once it was found missing
_WITHOUT_WHISPER = {
    "no_words": "is not installed (pip install '.[whisper]')",
    "bad_setup": "cannot load its model (see TONFALL_RECOGNISER_MODEL)",
}


class Runner:
    def __init__(self, queue: QueueClient, settings: Settings) -> None:
        self._queue, self._settings = queue, settings
        self._fallback: tuple[Notice, float] | None = None
        """Why English goes to PocketSphinx, and until when."""

    async def run(self, asked: AudioRequest, request: Request) -> list[bytes]:
        """The finished Turns: one, unless speakers were asked for. Raises TonfallError if ingest failed."""
        turn = new_turn(asked.request, asked.attachments)
        if not (asked.sound_alone and turn.language == "en" and turn.options.recogniser is None):
            return await self._run(turn, asked, request)
        # These clients expect Whisper's words. Whether ingest has it, only trying tells.
        if self._fallback is None or time.monotonic() > self._fallback[1]:
            attempt = turn.model_copy(update={"id": new_id()}, deep=True)
            attempt.options.recogniser = "whisper"
            try:
                return await self._run(attempt, asked, request)
            except TonfallError as error:
                if (reason := _WITHOUT_WHISPER.get(error.code)) is None:
                    raise
            message = (
                f"Whisper {reason}, so PocketSphinx found the words; it gets about a third of them wrong"
            )
            logger.warning(message)
            self._fallback = (
                Notice(code="whisper_missing", message=message),
                time.monotonic() + _RETRY_SECONDS,
            )
        turn.warnings.append(self._fallback[0])
        return await self._run(turn, asked, request)

    async def _run(self, turn: Turn, asked: AudioRequest, request: Request) -> list[bytes]:
        if split := asked.format == "diarized_json":
            turn.dialogue = turn.dialogue or new_id()
        receipt = Receipt(turn=turn.id, dialogue=turn.dialogue, request="")
        await self._queue.submit(turn, asked.attachments, split=split, key=None, receipt=receipt)
        logger.info("accepted", extra={"facts": {"turn": turn.id}})
        needed = STAGES[: STAGES.index(turn.options.stop_after) + 1]
        try:
            documents = [await self._finished(turn.id, needed, request)]
            for part in (await self._queue.parts(turn.id))[1:] if split else ():
                documents.append(await self._finished(part, needed, request))
        except (TonfallError, ClientDisconnect):
            for part in await self._queue.parts(turn.id):  # nobody has an id to fetch them by
                await self._queue.delete_turn(part, turn.dialogue)
            raise
        return documents

    async def _finished(self, turn_id: str, needed: tuple[str, ...], request: Request) -> bytes:
        worked = time.monotonic()
        while True:
            await self._queue.wait(turn_id, deadline := time.monotonic() + _POLL_SECONDS)
            cut_short = time.monotonic() < deadline
            if (head := await self._queue.head(turn_id)) is None:
                raise not_found("turn", turn_id, self._settings)
            if (outcome := Outcome.model_validate_json(head)).status in FINISHED:
                if outcome.error and "ingest" not in outcome.timings:
                    raise TonfallError(outcome.error.code, outcome.error.message)
                outcome.refuse_if_callers_fault()
                if not (found := await self._queue.documents([turn_id])):
                    raise not_found("turn", turn_id, self._settings)
                return found[0]
            if cut_short:
                raise TonfallError("unavailable", "the gateway is stopping; try again shortly")
            if await request.is_disconnected():
                raise ClientDisconnect
            if not (idle := [stage for stage in await self._queue.idle_stages() if stage in needed]):
                worked = time.monotonic()
            elif time.monotonic() - worked > self._settings.wait_seconds:
                raise TonfallError("unavailable", f"no worker is running for {', '.join(idle)}")
