"""Reading a file's content as ingest does, and what the tests of its readers look at."""

import json

from tonfall import Attachments, Turn, analyse
from tonfall._pipeline.chain import run_file
from tonfall.turn import Options


def as_bytes(content):
    """A dictionary or a list is JSON."""
    content = json.dumps(content) if isinstance(content, dict | list) else content
    return content.encode() if isinstance(content, str) else content


def read(content, audio=None, **options):
    return analyse(audio, lattice=as_bytes(content), stop_after="ingest", **options)


def read_all(content, **options):
    turn = Turn(options=Options(stop_after="ingest", **options))
    return run_file(turn, Attachments(lattice=as_bytes(content)))


def timed(turn):
    return [(word.normal, word.start, word.end) for word in turn.words]


def codes(turn):
    return [warning.code for warning in turn.warnings]


def said(turns):
    return [(turn.speaker, " ".join(word.word for word in turn.words)) for turn in turns]


def written(turn):
    return " ".join(word.verbatim or word.word + (word.mark or "") for word in turn.words)
