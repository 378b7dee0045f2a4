"""`tonfall stream`"""

import asyncio
import signal
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from tonfall._cli.analysis.analyse import report
from tonfall._formats.files import printable, read_file
from tonfall._formats.views.decisions import strongest_mood
from tonfall._live.events import Event, PrefixEvent, SegmentEvent, TurnEvent, WordEvent
from tonfall._live.messages import End, Message, Start, read_start
from tonfall._live.session import Session
from tonfall._live.sources import Source, piped, played
from tonfall._pipeline.chain import analyse
from tonfall._pipeline.stream import LocalChain
from tonfall.stage import RATE, Settings, read_audio
from tonfall.turn import Cue, Mood, TonfallError, Turn


def run(arguments: Namespace) -> int:
    names = ("language", "recogniser", "stop_after", "now", "dialogue", "speaker", "model", "marks")
    fields = {name: getattr(arguments, name) for name in names}
    start = read_start(fields | {"language": arguments.language or _found_language(arguments)})
    rate, source = _source(arguments, start)
    turns = asyncio.run(_stream(read_start({**dict(start), "rate": rate}), source, arguments))
    if arguments.format == "json":
        return int(any(turn.error for turn in turns))
    print()
    return report(turns, "summary")


def _found_language(arguments: Namespace) -> str | None:
    """A stream needs its language at the start, so only words that are known beforehand can tell it."""
    if arguments.audio == "-" or (arguments.lattice is None and arguments.text is None):
        return None
    return analyse(lattice=arguments.lattice, text=arguments.text, stop_after="ingest").language


def _source(arguments: Namespace, start: Start) -> tuple[int | str, Source]:
    worded = arguments.lattice is not None or arguments.text is not None
    if arguments.audio == "-":
        if worded:
            raise TonfallError("bad_option", "--lattice and --text go with a file, and not with a pipe")
        if sys.stdin.isatty():
            raise TonfallError(
                "bad_option", "pipe sound in, as in: arecord -f S16_LE -r 16000 | tonfall stream -"
            )
        rate, source = piped(sys.stdin.fileno())
        return rate or arguments.rate, source
    path, words = Path(arguments.audio), []
    samples = read_audio(read_file(path), printable(path.name))
    if worded:
        start.check_words_allowed()
        given = {"lattice": arguments.lattice, "text": arguments.text, "language": start.language}
        words = analyse(path, stop_after="ingest", **given).words
    return RATE, played(samples, words, paced=not arguments.fast)


async def _stream(start: Start, source: Source, arguments: Namespace) -> list[Turn]:
    loop, turns, stopped = asyncio.get_running_loop(), [], asyncio.Future[Message | bytes]()

    def stop() -> None:
        """The first Ctrl-C ends the sound, so that a microphone's stream gets its Turn."""
        stopped.set_result(End())
        loop.remove_signal_handler(signal.SIGINT)

    async def following() -> Message | bytes:
        return await anext(source, End())

    async def receive() -> Message | bytes:
        coming = asyncio.create_task(following())
        await asyncio.wait([coming, stopped], return_when=asyncio.FIRST_COMPLETED)
        return (stopped if stopped.done() else coming).result()

    async def show(event: Event) -> None:
        if isinstance(event, TurnEvent):
            turns.append(event.turn)
        if line := event.model_dump_json() if arguments.format == "json" else _line(event):
            print(line, flush=True)

    with suppress(NotImplementedError):  # on Windows
        loop.add_signal_handler(signal.SIGINT, stop)
    if arguments.server:
        from tonfall._remote.stream import stream_to

        await stream_to(arguments.server, start, receive, show)
    else:
        await Session(start, LocalChain(start), show, Settings.from_environment()).run(receive)
    return turns


def _line(event: Event) -> str | None:
    """It starts with the seconds heard. A question mark after the type means provisional."""
    if isinstance(event, Cue):
        text = f"at {event.time:.2f}  {event.score:.2f}{_mood(event.mood)}"
        text = text if event.score >= 0.5 else f"at {event.time:.2f}  withdrawn"
    elif isinstance(event, WordEvent) and event.final:
        closing = _mood(event.mood) if (event.boundary or 0) >= 0.5 else ""
        text = f"{event.normal}  accent {event.accent:.2f}, boundary {event.boundary:.2f}{closing}"
    elif isinstance(event, PrefixEvent):
        text = f"{' '.join(event.words[-8:])}{' ✓' * event.complete}  … {', '.join(event.next[:5])}"
    elif isinstance(event, SegmentEvent):
        english = f"  → {event.translation.text}" if event.translation else ""
        text = f"{event.act}: {event.text}{english}"
    else:
        return None
    provisional = isinstance(event, Cue) and not event.final
    return f"{event.heard:7.2f}  {event.type + '?' * provisional:<9}  {text}"


def _mood(mood: Mood | None) -> str:
    return f"  {strongest_mood(mood)}" if mood else ""
