"""python -m tonfall_dialogue.training.stances CORPORA OUTPUT [--language de]"""

import argparse
import logging
from pathlib import Path

import torch

from tonfall_dialogue.lang import languages
from tonfall_dialogue.state.stances import file_name
from tonfall_dialogue.training.stances.corpora import other_sentences, real_turns
from tonfall_dialogue.training.stances.fitting import fit


def main() -> None:
    parser = argparse.ArgumentParser(description="Trains the model of stances.")
    parser.add_argument("corpora", type=Path, help="the folder of the corpora")
    parser.add_argument("output", type=Path, help="the folder for the models")
    parser.add_argument("--language", choices=languages(), help="by default, all")
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.set_num_threads(1)  # the result must not depend on the number of cores
    for language in [arguments.language] if arguments.language else languages():
        real = list(real_turns(arguments.corpora, language))
        fit(
            language,
            real,
            other_sentences(arguments.corpora, language),
            arguments.output / file_name(language),
        )


if __name__ == "__main__":
    main()
