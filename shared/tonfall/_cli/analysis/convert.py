"""`tonfall convert`"""

from argparse import Namespace

from pydantic import ValidationError

from tonfall._cli.analysis.analyse import given_options, report
from tonfall._formats.request import attach
from tonfall._formats.side_files import with_side_files
from tonfall._pipeline.chain import run_file
from tonfall.turn import Options, TonfallError, Turn
from tonfall.turn._errors import describe_invalid


def run(arguments: Namespace) -> int:
    try:
        options = Options(**given_options(arguments), stop_after="ingest")
    except ValidationError as invalid:
        raise TonfallError("bad_option", describe_invalid(invalid.errors())) from None
    turn = Turn(language=options.language or "de", options=options)
    attachments = with_side_files(attach(None, arguments.file), arguments.symbols, arguments.rttm)
    return report(run_file(turn, attachments), arguments.format)
