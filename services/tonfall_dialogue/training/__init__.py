"""Trains the unit and act models. Needs torch."""

import logging
from pathlib import Path

import torch

from tonfall_dialogue.acts.model import file_name
from tonfall_dialogue.lang import languages
from tonfall_dialogue.training.examples import read_examples
from tonfall_dialogue.training.fitting import fit
from tonfall_dialogue.training.recipe import read_recipe

logger = logging.getLogger("tonfall")


def train(corpora: Path, output: Path) -> None:
    threads = torch.get_num_threads()
    torch.set_num_threads(1)  # the result must not depend on the number of cores
    try:
        for language in languages():
            examples = read_examples(corpora, language)
            logger.info("dialogue, %s: %d turns", language, len(examples))
            path = output / file_name(language)
            fit(examples, language, read_recipe(language), path)
            logger.info("dialogue, %s: wrote %s", language, path)
    finally:
        torch.set_num_threads(threads)
