"""`tonfall batch`"""

import sys
import time
from argparse import Namespace
from contextlib import AbstractContextManager, closing
from datetime import timedelta
from pathlib import Path

from tonfall._cli.analysis.analyse import given_options
from tonfall._formats.exports import EXPORTS
from tonfall._formats.request import read_request
from tonfall._pipeline.batch.folder import Folder
from tonfall._pipeline.batch.inputs import Inputs
from tonfall._pipeline.batch.manifest import Item, read_folder, read_manifest
from tonfall._pipeline.batch.output import Output, journal_of, opened, opened_folder
from tonfall._pipeline.batch.processes import cores, results_in_order
from tonfall._pipeline.batch.work import BatchOptions
from tonfall.turn import TonfallError


def run(arguments: Namespace) -> int:
    export = None if arguments.format == "json" else arguments.format
    options = BatchOptions(given_options(arguments), arguments.symbols, arguments.server, export)
    read_request(options.defaults)
    source, target = arguments.source, Path(arguments.output)
    items = read_folder(source) if source.is_dir() else read_manifest(source)
    for item in items:
        item.rttm = item.rttm or (arguments.rttm if item.lattice else None)
    with _output(source, arguments.output, items, options) as output:
        progress, left = _Progress(output.items, len(items)), items[output.items :]
        if output.items:
            stale = output.journal.name if export and output.journal else target
            progress.say(f"going on after {output.items} of {len(items)}; to start anew, delete {stale}")
        results = results_in_order(left, options, arguments.jobs or cores(), output.memories, output.key)
        try:
            with closing(results):
                for item, result in zip(left, results, strict=True):
                    for warning in result.warnings:
                        progress.say(f"tonfall: {item.place}: warning: {warning.message}")
                    for error in output.write(item, result):
                        progress.say(f"tonfall: {item.place}: {error.message}")
                    progress.show(output.items)
        except KeyboardInterrupt:
            remedy = "; run the same command again to go on" if output.journal else ""
            progress.say(f"interrupted after {output.items} of {len(items)}{remedy}")
            raise
    progress.say(f"{output.turns - output.failed} done, {output.failed} failed")
    return int(output.failed > 0)


def _output(
    source: Path, name: str, items: list[Item], options: BatchOptions
) -> AbstractContextManager[Output]:
    target, inputs = Path(name), Inputs(source, items, options.symbols)
    if options.export:
        if name == "-":
            raise TonfallError(
                "bad_option", f"--format {options.export} writes files; give --output a folder"
            )
        folder = Folder(target, EXPORTS[options.export].ending, items, inputs)
        return opened_folder(folder, items, options)
    if name != "-":
        inputs.refuse_as_output(target, journal_of(target))
    return opened(name, items, options)


class _Progress:
    """One line that is rewritten on a terminal; in a log, a line every five seconds."""

    def __init__(self, done: int, total: int) -> None:
        self._first, self._total = done, total
        self._began = self._shown = time.monotonic()
        self._erase = "\r\x1b[K" if sys.stderr.isatty() else ""

    def say(self, message: str, end: str = "\n") -> None:
        print(self._erase + message, end=end, file=sys.stderr, flush=True)

    def show(self, done: int) -> None:
        if (now := time.monotonic()) - self._shown > (0.2 if self._erase else 5) and done < self._total:
            self._shown = now
            left = timedelta(seconds=round((now - self._began) * (self._total - done) / (done - self._first)))
            self.say(f"{done} of {self._total}, about {left} left", "" if self._erase else "\n")
