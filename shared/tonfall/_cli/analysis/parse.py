"""`tonfall parse`"""

import sys
from argparse import Namespace
from collections.abc import Iterator

from tonfall._formats.encoding import decode_text
from tonfall.stage._plugins import load_internal
from tonfall.turn import TonfallError


def run(arguments: Namespace) -> int:
    def sentences() -> Iterator[str]:
        try:
            text, _ = decode_text(sys.stdin.buffer.read())
        except UnicodeError as error:
            raise TonfallError("bad_file", f"standard input cannot be decoded: {error}") from error
        yield from text.removesuffix("\n").split("\n") if text else ()

    for count in load_internal("count_parses")(arguments.grammar, sentences()):
        print(count, flush=True)
    return 0
