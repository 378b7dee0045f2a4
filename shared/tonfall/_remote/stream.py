"""A stream to a gateway, for `tonfall stream --server`."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import Field, TypeAdapter, ValidationError
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from tonfall._live.events import ErrorEvent, Event, TurnEvent
from tonfall._live.messages import End, Message, Start
from tonfall._remote.client import LOCAL_HOSTS
from tonfall.stage import Settings
from tonfall.turn import TonfallError

_EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="type")])


async def stream_to(
    url: str,
    start: Start,
    receive: Callable[[], Awaitable[Message | bytes]],
    show: Callable[[Event], Awaitable[None]],
) -> None:
    """Takes what a `Session` takes, and raises what that would raise."""
    async with await _connect(url) as socket:
        await socket.send(start.model_dump_json(exclude_none=True))
        sending, finished = asyncio.create_task(_send(socket, receive)), False
        try:
            with suppress(ConnectionClosed):
                async for text in socket:
                    try:
                        event = _EVENT.validate_json(text)
                    except ValidationError:
                        continue  # a later release's
                    if isinstance(event, ErrorEvent):
                        raise TonfallError(event.error.code, event.error.message)
                    finished |= isinstance(event, TurnEvent)
                    await show(event)
        finally:
            sending.cancel()
            with suppress(asyncio.CancelledError, ConnectionClosed):
                await sending
    if not finished:
        raise TonfallError("unavailable", f"{url} closed the stream early ({socket.close_code})")


async def _connect(url: str) -> ClientConnection:
    key = Settings.from_environment("api_key").api_key
    address = (url if "://" in url else f"http://{url}").rstrip("/")
    try:
        return await connect(
            f"{address.replace('http', 'ws', 1) if address.startswith('http') else address}/v1/stream",
            additional_headers={"Authorization": f"Bearer {key.get_secret_value()}"} if key else None,
            proxy=None if urlsplit(address).hostname in LOCAL_HOSTS else True,
            max_size=None,
            ping_timeout=None,
        )
    except (OSError, ValueError, WebSocketException) as error:
        if isinstance(error, InvalidStatus) and error.response.status_code in (401, 403):
            message = f"{url} refuses the stream; check TONFALL_API_KEY, and its TONFALL_ALLOWED_HOSTS"
            raise TonfallError("unauthorised", message) from None
        message = f"cannot reach {url} ({error}); is `tonfall up` running there?"
        raise TonfallError("unavailable", message) from error


async def _send(socket: ClientConnection, receive: Callable[[], Awaitable[Message | bytes]]) -> None:
    message: Message | bytes = b""
    try:
        while not isinstance(message, End):
            message = await receive()
            await socket.send(message if isinstance(message, bytes) else message.model_dump_json())
    except TonfallError:
        await socket.close()
        raise
