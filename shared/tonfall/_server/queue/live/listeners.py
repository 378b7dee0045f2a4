"""A worker's listeners: it answers the gateway's calls, one at a time, beside its turns."""

import logging
import threading
import time
from contextlib import suppress
from typing import Any

from redis.exceptions import RedisError

from tonfall._live.listening import Chunk, Listener, LiveStage, new_listener
from tonfall._pipeline.running import notice_of
from tonfall._server.queue import layout
from tonfall._server.queue.consumer import BLOCK
from tonfall._server.queue.live.calls import Call, Reply
from tonfall.turn import TonfallError

logger = logging.getLogger("tonfall")

_SWEEP = 5.0  # seconds between looks for the streams of gateways that have died


class Listeners:
    def __init__(self, stage: LiveStage, redis: Any, worker: str) -> None:
        self._stage, self._redis, self._channel = stage, redis, layout.listener(worker)
        self._open: dict[tuple[str, str], Listener] = {}
        """By the gateway's channel, and the stream."""

    def serve(self, stopped: threading.Event) -> None:
        while not stopped.is_set():
            with suppress(RedisError), self._redis.pubsub(ignore_subscribe_messages=True) as calls:
                calls.subscribe(self._channel)
                swept = time.monotonic()
                while not stopped.is_set():
                    if message := calls.get_message(timeout=BLOCK):
                        self._answer(message["data"])
                    if time.monotonic() > swept + _SWEEP:
                        self._sweep()
                        swept = time.monotonic()
            self._open.clear()  # calls may have been missed
            stopped.wait(BLOCK)

    def _sweep(self) -> None:
        if gateways := {gateway for gateway, _ in self._open}:
            alive = {name.decode() for name, count in self._redis.pubsub_numsub(*gateways) if count}
            self._open = {key: listener for key, listener in self._open.items() if key[0] in alive}

    def _answer(self, message: bytes) -> None:
        head, _, sound = message.partition(b"\n")
        try:
            call = Call.model_validate_json(head)
        except ValueError:
            logger.error("a stream's call is not valid; upgrade all services together")
            return
        if call.chunk is None:
            self._open.pop((call.reply_to, call.stream), None)
            return
        call.chunk.sound = sound
        try:
            reply = Reply(stream=call.stream, chunk=self._hear(call, call.chunk))
        except Exception as error:
            reply = Reply(stream=call.stream, error=notice_of(error, self._stage, None))
        self._redis.publish(call.reply_to, reply.model_dump_json())

    def _hear(self, call: Call, chunk: Chunk) -> Chunk:
        key = call.reply_to, call.stream
        if call.start:
            self._open[key] = new_listener(self._stage, call.start)
        if key not in self._open:
            raise TonfallError("unavailable", f"the {self._stage} worker lost this stream; open another")
        return self._open[key].hear(chunk)
