"""Words from the sound, for a turn that comes with neither a lattice nor a text."""

from tonfall.stage import Samples
from tonfall.turn import Recogniser, TonfallError, Turn
from tonfall_ingest.language import shared_lists
from tonfall_ingest.lattice import Lattice, Source
from tonfall_ingest.recognition import sphinx, whisper


def choose_recogniser(turn: Turn) -> Recogniser:
    """The choice does not depend on what is installed, so that a request gives the same words everywhere."""
    known = turn.language in shared_lists("recognisers")["pocketsphinx"]
    recogniser = turn.options.recogniser or ("pocketsphinx" if known else "whisper")
    if recogniser == "pocketsphinx" and not known:
        raise TonfallError("bad_option", "recogniser: PocketSphinx knows English only; set language to en")
    if recogniser == "whisper":
        whisper.require_extra()
    return recogniser


def recognise(recogniser: Recogniser, samples: Samples, source: Source) -> Lattice:
    return (whisper.recognise if recogniser == "whisper" else sphinx.recognise)(samples, source)
