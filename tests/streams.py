"""Streams for tests: in this process, and over a real WebSocket."""

import asyncio
import json
from contextlib import suppress

import numpy as np
import soxr
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from processes import DEMO
from tonfall import analyse
from tonfall._live.messages import End, read_message, read_start
from tonfall._live.session import Session
from tonfall._pipeline.stream import LocalChain
from tonfall.stage import RATE, Settings, read_audio

NOW = "2026-12-21T09:00"


def speech(*names, rate=RATE):
    """Demo clips with a second's pause after each: the PCM, and the word messages."""
    samples, words = np.zeros(0, np.float32), []
    for name in names:
        at = len(samples) / RATE
        for word in analyse(lattice=DEMO / f"{name}.slf", stop_after="ingest").words:
            times = {"start": round(at + word.start, 2), "end": round(at + word.end, 2)}
            words.append({"type": "word", "word": word.normal.lower(), **times})
        clip = read_audio((DEMO / f"{name}.flac").read_bytes(), name)
        samples = np.concatenate([samples, clip, np.zeros(RATE, np.float32)])
    return (np.clip(soxr.resample(samples, RATE, rate), -1, 1) * 32767).astype("<i2").tobytes(), words


def interleaved(pcm, words, cuts=(), rate=RATE):
    """The sound cut at these bytes, and at each word's end, where that word is sent."""
    ends = {2 * round(word["end"] * rate): word for word in words}
    messages, first = [], 0
    for last in sorted({*cuts, *ends, len(pcm)}):
        messages += [pcm[first:last], *([ends[last]] if last in ends else [])]
        first = last
    return messages


def here(messages, **start):
    """The events of a stream in this process."""
    start, events, pending = read_start({"now": NOW, **start}), [], iter(messages)

    async def receive():
        message = next(pending, End())
        return read_message(json.dumps(message)) if isinstance(message, dict) else message

    async def keep(event):
        events.append(json.loads(event.model_dump_json()))

    asyncio.run(Session(start, LocalChain(start), keep, Settings()).run(receive))
    return events


def socket_to(gateway, **options):
    return connect(f"{gateway.address.replace('http', 'ws')}/v1/stream", proxy=None, max_size=None, **options)


def send(socket, *messages):
    with suppress(ConnectionClosed):
        for message in messages:
            socket.send(json.dumps(message) if isinstance(message, dict) else message)


def begin(socket, **start):
    """The id of the stream's Turn."""
    send(socket, {"type": "start", "now": NOW, **start})
    return json.loads(socket.recv(120))["id"]


def rest(socket):
    """The events up to the close, and its code and reason."""
    events = []
    try:
        while True:
            events.append(json.loads(socket.recv(120)))
    except ConnectionClosed as closed:
        return events, (closed.rcvd.code, closed.rcvd.reason)


def of(events, *types):
    return [event for event in events if event["type"] in types]
