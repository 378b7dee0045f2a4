"""`tonfall train`"""

import logging
from argparse import Namespace
from importlib.util import find_spec

from tonfall._errors import TonfallError
from tonfall._stage import load_internal


def run(arguments: Namespace) -> int:
    if find_spec("torch") is None:
        raise TonfallError(
            "bad_setup", "training needs torch; in Tonfall's folder, run: pip install '.[train]'"
        )
    if not arguments.corpora.is_dir():
        raise TonfallError("bad_corpus", f"--corpora {arguments.corpora} is not a folder")
    arguments.output.mkdir(parents=True, exist_ok=True)
    for stage in [arguments.stage] if arguments.stage else ["prosody", "dialogue"]:
        load_internal(f"train_{stage}")(arguments.corpora, arguments.output)
    logging.getLogger("tonfall").info("to use the new models, set TONFALL_MODELS=%s", arguments.output)
    return 0
