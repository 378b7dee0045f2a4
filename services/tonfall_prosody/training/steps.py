"""A training run as named steps, so that one that was stopped goes on where it was."""

import hashlib
import logging
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

import torch

from tonfall_prosody.training.data.plan import load_plan

logger = logging.getLogger("tonfall")


class Steps:
    def __init__(self, corpora: Path, languages: Sequence[str], output: Path, teacher: Path | None) -> None:
        """Checkpoints of a run on other corpora, by other plans or into another folder are never taken up."""
        sizes = sorted((path.parent.name, path.stat().st_size) for path in corpora.glob("*/train.jsonl"))
        run = repr((sizes, [load_plan(language) for language in languages], output.resolve(), bool(teacher)))
        self.checkpoints = (
            teacher or output
        ) / f"checkpoints-{hashlib.sha256(run.encode()).hexdigest()[:12]}"
        torch.set_num_threads(1)  # sums in a fixed order, so that a run repeats

    def run(self, name: str, step: Callable[[], object]) -> None:
        if (done := self.checkpoints / f"{name}.done").exists():
            logger.info("%s: done before", name)
            return
        torch.manual_seed(0)
        step()
        self.checkpoints.mkdir(parents=True, exist_ok=True)
        done.touch()

    def finish(self) -> None:
        shutil.rmtree(self.checkpoints)
