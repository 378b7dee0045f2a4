"""A stream's WebSocket, with bounds on how much it holds and how long it waits."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from fastapi import WebSocket, WebSocketDisconnect

from tonfall._live.events import Event
from tonfall._live.messages import Message, read_message
from tonfall.turn import TonfallError

_MOST_BYTES, _MOST_MESSAGES = 1 << 18, 200  # held unread; beyond them the client has to wait
_CLOSING = 60.0  # seconds for a slow reader to get as far as the reason for the close
_TOO_BIG, _RESTART = 1009, 1012


class Connection:
    def __init__(self, socket: WebSocket, idle_seconds: float) -> None:
        self._socket, self._idle_seconds = socket, idle_seconds
        self._held: deque[bytes | str] = deque()
        self._size = 0
        self._changed = asyncio.Condition()
        self.lost: TonfallError | None = None
        """Why nothing more can be sent."""

    @asynccontextmanager
    async def reading(self) -> AsyncIterator[None]:
        reader = asyncio.create_task(self._read())
        try:
            yield
        finally:
            reader.cancel()
            await asyncio.wait([reader])

    async def _read(self) -> None:
        while not self.lost:
            message = await self._socket.receive()
            async with self._changed:
                if message["type"] == "websocket.disconnect":
                    self.lost = self.lost or _dropped(message.get("code"))
                else:
                    self._held.append(data := message.get("bytes") or message.get("text") or b"")
                    self._size += len(data)
                self._changed.notify()
                await self._changed.wait_for(
                    lambda: self._size < _MOST_BYTES and len(self._held) < _MOST_MESSAGES
                )

    async def receive(self) -> Message | bytes:
        """Sound that has piled up comes as one message, so a busy gateway makes fewer calls."""
        try:
            async with asyncio.timeout(self._idle_seconds), self._changed:
                while True:
                    await self._changed.wait_for(lambda: self._held or self.lost)
                    if self.lost and not self._held:
                        raise self.lost
                    if data := self._take():
                        return read_message(data) if isinstance(data, str) else data
        except TimeoutError:
            message = f"nothing came for {self._idle_seconds:g} s (TONFALL_STREAM_IDLE_SECONDS)"
            raise TonfallError("idle", f'{message}; finish a stream with {{"type": "end"}}') from None

    def _take(self) -> bytes | str:
        data = self._held.popleft()
        while isinstance(data, bytes) and self._held and isinstance(more := self._held[0], bytes):
            data += more
            self._held.popleft()
        self._size -= len(data)
        self._changed.notify()
        return data

    async def send(self, event: Event) -> None:
        if self.lost is None:
            try:
                async with asyncio.timeout(self._idle_seconds):
                    return await self._socket.send_text(event.model_dump_json())
            except TimeoutError:
                message = f"no event was read for {self._idle_seconds:g} s (TONFALL_STREAM_IDLE_SECONDS)"
                self.lost = TonfallError("slow_reader", f"{message}; read while you send")
            except (WebSocketDisconnect, RuntimeError):
                self.lost = self.lost or _dropped(None)
        raise self.lost

    async def close(self, code: int, reason: str) -> None:
        with suppress(TimeoutError, WebSocketDisconnect, RuntimeError):
            async with asyncio.timeout(_CLOSING):
                await self._socket.close(code, reason)


def _dropped(code: int | None) -> TonfallError:
    if code == _TOO_BIG:
        return TonfallError("too_large", "a message was larger than 1 MB")
    if code == _RESTART:
        return TonfallError("unavailable", "the gateway was stopped")
    return TonfallError("dropped", "the connection was closed before the Turn was sent")
