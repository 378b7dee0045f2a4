"""`tonfall train`"""

import logging
from argparse import Namespace
from importlib.util import find_spec

from tonfall._pretrained import INSTALL_TORCH
from tonfall.stage._plugins import load_internal
from tonfall.turn import TonfallError


def require_torch(purpose: str) -> None:
    if find_spec("torch") is None:
        remedy = f"in Tonfall's folder, run: {INSTALL_TORCH} && pip install '.[train]'"
        raise TonfallError("bad_setup", f"{purpose} needs torch; {remedy}")


def run(arguments: Namespace) -> int:
    corpora, textgrids, output = arguments.corpora, arguments.textgrids, arguments.output
    if not (corpora or textgrids):
        raise TonfallError("bad_option", "there is nothing to train on; give --corpora or --textgrids")
    if textgrids and not arguments.language:
        raise TonfallError("bad_option", "--textgrids needs --language")
    one_language = arguments.language and not textgrids
    if one_language and (arguments.teacher or arguments.stage not in (None, "prosody")):
        raise TonfallError(
            "bad_option", "--language trains only prosody's models of words; leave out --stage and --teacher"
        )
    if not corpora and (arguments.stage or arguments.teacher):
        raise TonfallError("bad_option", "--stage and --teacher need --corpora")
    for folder in (corpora, textgrids):
        if folder and not folder.is_dir():
            raise TonfallError("bad_corpus", f"{folder} is not a folder")
    if arguments.stage != "syntax" or textgrids:
        require_torch("training")
    output.mkdir(parents=True, exist_ok=True)
    if one_language:
        load_internal("train_language")(corpora, arguments.language, output)
    elif corpora and arguments.stage in (None, "prosody"):
        load_internal("train_prosody")(corpora, output, arguments.teacher)
    for stage in ("syntax", "dialogue"):
        if corpora and not one_language and arguments.stage in (None, stage):
            load_internal(f"train_{stage}")(corpora, output)
    if textgrids:
        load_internal("adapt_prosody")(textgrids, arguments.language, output)
    logging.getLogger("tonfall").info("to use the new models, set TONFALL_MODELS=%s", output)
    return 0
