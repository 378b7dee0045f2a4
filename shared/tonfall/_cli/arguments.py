"""The command line's grammar."""

from argparse import Action, ArgumentParser, ArgumentTypeError, RawDescriptionHelpFormatter
from ipaddress import ip_address
from pathlib import Path
from typing import Any

from tonfall._cli.examples import EXAMPLES, OVERVIEW

# Spelt out, since importing the Turn's list would slow every command's start. A test keeps them equal.
STAGES = ("ingest", "prosody", "syntax", "dialogue", "semantics", "transfer")
EXPORTS = (
    "textgrid", "eaf", "csv", "srt", "vtt", "slf", "text", "markdown", "questions", "svg", "ssml", "wav",
)  # fmt: skip
FORMATS = ("summary", "json", *EXPORTS, "boxes", "ics")
TABLES = ("sources", "graph", "calibration", "groups")


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *given: Any, **named: Any) -> None:
        from importlib.metadata import version  # it takes as long to import as all else of `--help`

        print(f"tonfall {version('tonfall')}")
        parser.exit()


def _with_examples(examples: str) -> dict[str, Any]:
    return {
        "epilog": "\n  ".join(["examples:", *examples.splitlines()]),
        "formatter_class": RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # an abbreviation that works today could clash with a later flag
    }


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="tonfall",
        description="Boundaries, accents, mood, dialogue acts and translation for recogniser output.",
        **_with_examples(OVERVIEW),
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, **_with_examples(EXAMPLES[name]))

    analyse = command("analyse", "analyse one turn, or each utterance of one file")
    analyse.add_argument("audio", nargs="?", type=Path, metavar="AUDIO", help="WAV, FLAC, MP3, M4A, ...")
    words = analyse.add_mutually_exclusive_group()
    words.add_argument("--lattice", type=Path, metavar="FILE", help="what the recogniser wrote")
    words.add_argument("--text", help="the words")
    analyse.add_argument(
        "--format",
        choices=FORMATS,
        default="summary",
        metavar="FORMAT",
        help=f"summary (the default), {', '.join(FORMATS[1:])}",
    )
    analyse.add_argument(
        "--dialogue", metavar="NAME", help="with --server: the dialogue that this turn joins"
    )
    analyse.add_argument("--speaker", metavar="NAME", help="who speaks")
    _add_analysis_options(analyse)

    batch = command("batch", "analyse a manifest's lines, or a folder's files")
    batch.add_argument(
        "source",
        type=Path,
        metavar="MANIFEST|FOLDER",
        help="one JSON request a line; or sound and words in files of the same names",
    )
    batch.add_argument(
        "--output",
        required=True,
        metavar="PATH",
        help="a file, or - for standard output; for an export, a folder",
    )
    batch.add_argument(
        "--format",
        choices=("json", *EXPORTS),
        default="json",
        metavar="FORMAT",
        help=f"json (the default) gives one Turn a line; {', '.join(EXPORTS)} give a file for each input",
    )
    batch.add_argument("--jobs", type=_count, metavar="N", help="processes; one for each core by default")
    _add_analysis_options(batch)

    _add_stream_options(command("stream", "play sound through the live analysis, and print its events"))

    convert = command("convert", "read recogniser output in any language, and print one Turn a line")
    convert.add_argument("file", type=Path, metavar="FILE")
    convert.add_argument("--format", choices=["json"], default="json")
    convert.add_argument("--language", help="any; de and en are found if left out, and get standard spelling")
    _add_reading_options(convert)

    parse = command("parse", "parse the sentences on standard input with a grammar of your own")
    parse.add_argument("--grammar", required=True, type=Path, metavar="FILE", help="NLTK's .cfg or .fcfg")
    parse.add_argument(
        "--count", required=True, action="store_true", help="print each one's number of parses"
    )

    up = command("up", "run Redis, every stage and the gateway on loopback, until Ctrl-C")
    _add_listening_options(up)
    up.add_argument(
        "--scale", type=_scale, action="append", default=[], metavar="STAGE=N", help="N workers for a stage"
    )
    up.add_argument(
        "--data", type=Path, metavar="DIR", help="keep the queue and the results here between runs"
    )

    serve = command("serve", "run one service, as a container does")
    serve.add_argument("service", choices=["gateway", *STAGES], metavar="SERVICE", help="gateway, or a stage")
    _add_listening_options(serve)

    status = command("status", "show each stage's workers, backlog and failures")
    status.add_argument(
        "--server", default="http://127.0.0.1:8000", metavar="URL", help="%(default)s by default"
    )
    status.add_argument("--format", choices=["summary", "json"], default="summary")

    demo = command("demo", "start the services, send them the same words spoken in different ways, and stop")
    demo.add_argument("--server", metavar="URL", help="use this gateway, and start nothing")

    train = command("train", "train models (needs the `train` extra)")
    train.add_argument("--output", required=True, type=Path, metavar="DIR", help="for use as TONFALL_MODELS")
    train.add_argument("--corpora", type=Path, metavar="DIR", help="rebuild the models from these corpora")
    train.add_argument(
        "--stage", choices=["prosody", "syntax", "dialogue"], help="rebuild only this stage's models"
    )
    train.add_argument(
        "--teacher",
        type=Path,
        metavar="DIR",
        help="train `accurate` too, and learn from it; checkpoints go here",
    )
    train.add_argument(
        "--textgrids", type=Path, metavar="DIR", help="adapt the sound model to these recordings"
    )
    train.add_argument(
        "--language", help="that of the TextGrids; without those, train only its own prosody models"
    )

    evaluate = command("evaluate", "print the papers' tables for the prosody models")
    evaluate.add_argument("--corpora", required=True, type=Path, metavar="DIR", help="one folder a corpus")
    evaluate.add_argument("--table", action="append", choices=TABLES, help="only this one; may be repeated")
    return parser


def _add_stream_options(parser: ArgumentParser) -> None:
    parser.add_argument("audio", metavar="FILE", help="a recording; - for WAV or 16-bit mono PCM from a pipe")
    words = parser.add_mutually_exclusive_group()
    words.add_argument("--lattice", type=Path, metavar="FILE", help="words to send, each when it has ended")
    words.add_argument("--text", help="the same, for words without times")
    words.add_argument("--recogniser", choices=["pocketsphinx"], help="find English words while listening")
    parser.add_argument(
        "--language", help="de or en, by default that of given words, else de; any without words"
    )
    parser.add_argument("--rate", default=16000, metavar="HZ", help="of bare PCM; 16000 by default")
    parser.add_argument("--fast", action="store_true", help="do not play a file in real time")
    parser.add_argument("--format", choices=["summary", "json"], default="summary")
    parser.add_argument("--dialogue", metavar="NAME", help="with --server: the dialogue that this turn joins")
    parser.add_argument("--speaker", metavar="NAME")
    parser.add_argument("--stop-after", choices=STAGES[1:], metavar="STAGE", help="the last stage for words")
    parser.add_argument("--now", metavar="ISO", help="when the turn was spoken; dates are read against it")
    _add_prosody_options(parser)
    parser.add_argument("--server", metavar="URL", help="use this gateway, not this process")


def _add_prosody_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--model",
        metavar="NAME",
        help="of prosody: default, accurate, paper, paper-exact, or an installed one",
    )
    parser.add_argument(
        "--marks",
        choices=["keep", "redo"],
        help="keep the input's marks and capitals, or write them anew; by default written text keeps them",
    )


def _add_listening_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=_port, default=8000, metavar="N", help="8000 by default; 0 for a free one"
    )
    parser.add_argument(
        "--host", type=_host, metavar="ADDRESS", help="127.0.0.1 by default; others need TONFALL_API_KEY"
    )
    parser.add_argument(
        "--public", action="store_true", help="listen on all interfaces, or on --host, even without a key"
    )


def _add_analysis_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--language", help="de or en, found if left out; one that you added needs --stop-after prosody"
    )
    parser.add_argument("--stop-after", choices=STAGES, metavar="STAGE", help=f"one of {', '.join(STAGES)}")
    parser.add_argument("--now", metavar="ISO", help="when the turn was spoken; dates are read against it")
    parser.add_argument(
        "--recogniser",
        choices=["pocketsphinx", "whisper", "none"],
        help="for sound alone; by default by language. none gives prosody without words, in any language",
    )
    parser.add_argument(
        "--vocabulary",
        metavar="TERM,...",
        help="names and terms to expect, spelt as the text should have them",
    )
    _add_prosody_options(parser)
    parser.add_argument("--trees", metavar="N", help="keep the N best trees of each clause; 3 by default")
    parser.add_argument(
        "--contour", action="store_true", default=None, help="keep the pitch contour, for json and svg"
    )
    parser.add_argument(
        "--keep-scores", action="store_true", default=None, help="of a Turn that is given as the lattice"
    )
    parser.add_argument("--server", metavar="URL", help="use this gateway, not this process")
    _add_reading_options(parser)


def _add_reading_options(parser: ArgumentParser) -> None:
    parser.add_argument("--density", metavar="N", help="prune to N edges a word; 13 by default")
    parser.add_argument(
        "--node-times", choices=["start", "end"], help="what an SLF node's time is to its word"
    )
    parser.add_argument("--tier", metavar="NAME", help="the TextGrid or ELAN tier that holds the words")
    parser.add_argument(
        "--speaker-names", metavar="OLD=NEW,...", help="rename the input's speakers, as in A=Anna,B=Ben"
    )
    parser.add_argument("--symbols", type=Path, metavar="FILE", help="Kaldi's words.txt, for word ids")
    parser.add_argument("--offset", metavar="SECONDS", help="take this from the times in the lattice")
    parser.add_argument("--rttm", type=Path, metavar="FILE", help="who speaks when, from a diariser")
    parser.add_argument("--frame-length", metavar="SECONDS", help="of a Kaldi or Sphinx-3 lattice")
    parser.add_argument(
        "--encoding", metavar="NAME", help="the lattice's, if not UTF-8, UTF-16 or Windows-1252"
    )


def _count(value: str) -> int:
    if not (value.isdecimal() and 0 < int(value) <= 1024):
        raise ArgumentTypeError(f"{value!r} is not a number from 1 to 1024")
    return int(value)


def _scale(value: str) -> tuple[str, int]:
    stage, _, count = value.partition("=")
    if stage not in STAGES or not count:
        raise ArgumentTypeError(f"{value!r} is not like prosody=2; the stages are {', '.join(STAGES)}")
    return stage, _count(count)


def _host(value: str) -> str:
    try:
        return "127.0.0.1" if value == "localhost" else str(ip_address(value))
    except ValueError:
        raise ArgumentTypeError(f"{value!r} is not an IP address; 0.0.0.0 stands for all") from None


def _port(value: str) -> int:
    if not (value.isdecimal() and int(value) < 65536):
        raise ArgumentTypeError(f"{value!r} is not a port; use 0 to 65535")
    return int(value)
