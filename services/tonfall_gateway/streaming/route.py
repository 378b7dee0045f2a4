"""WS /v1/stream"""

import asyncio
import logging
from contextlib import suppress

from fastapi import FastAPI, WebSocket
from prometheus_client import CollectorRegistry, Counter, Gauge

from tonfall._live.events import ErrorEvent
from tonfall._live.messages import Start
from tonfall._live.session import Session
from tonfall._server.queue.client import QueueClient
from tonfall._server.queue.live.calls import ReplyRouter
from tonfall.stage import Settings
from tonfall.turn import Notice, TonfallError
from tonfall.turn._errors import INTERNAL
from tonfall_gateway.streaming.chain import QueueChain
from tonfall_gateway.streaming.connection import Connection

logger = logging.getLogger("tonfall")

_NORMAL, _POLICY_VIOLATION = 1000, 1008
_CLOSE_CODES = {"too_large": 1009, INTERNAL: 1011, "bad_setup": 1011, "overloaded": 1013, "unavailable": 1013}


def add_stream_route(
    app: FastAPI, queue: QueueClient, router: ReplyRouter, settings: Settings, registry: CollectorRegistry
) -> None:
    places = asyncio.Semaphore(settings.max_streams)
    live = Gauge("tonfall_streams", "Open streams", registry=registry)
    ended = Counter("tonfall_streams_ended", "Streams, by close reason", ["reason"], registry=registry)

    async def serve(connection: Connection) -> None:
        if places.locked():
            message = f"{settings.max_streams} streams are open (TONFALL_MAX_STREAMS); try again shortly"
            raise TonfallError("overloaded", message)
        async with places, connection.reading():
            with live.track_inprogress():
                if not isinstance(start := await connection.receive(), Start):
                    message = 'a stream begins with a text message such as {"type": "start", "rate": 16000}'
                    raise TonfallError("bad_message", message)
                await queue.admit()
                async with QueueChain(start, queue, router, settings, connection) as chain:
                    await Session(start, chain, connection.send, settings).run(connection.receive)

    @app.websocket("/v1/stream")
    async def stream(socket: WebSocket) -> None:
        await socket.accept()
        connection, fault = Connection(socket, settings.stream_idle_seconds), None
        try:
            await serve(connection)
        except TonfallError as error:
            fault = Notice(code=error.code, message=error.message)
        except Exception as error:
            logger.error("a stream failed", exc_info=error)
            fault = Notice(code=INTERNAL, message="the stream failed by a fault in Tonfall; see its log")
        reason = fault.code if fault else "done"
        ended.labels(reason).inc()
        logger.info("stream", extra={"facts": {"code": reason}})
        if fault:
            with suppress(TonfallError):
                await connection.send(ErrorEvent(error=fault))
        await connection.close(_CLOSE_CODES.get(reason, _POLICY_VIOLATION) if fault else _NORMAL, reason)
