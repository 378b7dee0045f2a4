"""Sizes and rates for training. They were chosen on held-out dialogues of the training data."""

import json
from dataclasses import dataclass, replace

from tonfall.stage import read_sections
from tonfall_dialogue.lang import language_file


@dataclass(frozen=True)
class Recipe:
    members: int = 4
    """Networks in the ensemble."""
    train_again: bool = True
    """Whether those that served the tuning of unit ends are then trained again, on all turns."""
    embedding: int = 48
    state: int = 64
    epochs: int = 16
    batch_words: int = 500
    spliced: float = 0.6
    unlabelled: float = 1.5
    """For each labelled turn of an epoch: so many spliced ones, and at first so many without acts."""
    learning_rate: float = 0.008
    weight_decay: float = 0.1
    dropout: float = 0.35
    word_dropout: float = 0.15
    time_dropout: float = 0.3
    """The share of turns that are shown without their times."""
    history_dropout: float = 0.2
    """The share that are shown without the acts before them."""
    adversarial: float = 3.0
    """Each batch is shown again, with the embeddings pushed so far in the direction that hurts most."""
    neighbours: float = 0.07
    """The weight of predicting the next word."""
    act_weight: float = 1.0
    """The networks' loss on acts, against that on unit ends."""
    class_weight: float = 1.0
    """Their loss on act classes, against that on acts."""
    rarest_word: int = 2
    """A word's feature that occurs less often than this is left out."""
    rarest_in_unit: int = 3
    surroundings: bool = False
    """Whether the log-linear model sees the words round a unit. That takes a large corpus."""
    linear_steps: int = 60
    linear_penalty: float = 0.035
    network_share: float = 0.38
    linear_share: float = 0.44
    """The two shares weigh the act scores. Their sum sets how sure the probabilities are."""

    class_network_share: float = 0.65
    class_linear_share: float = 0.35
    """The same for the classes."""

    @property
    def tuning_members(self) -> int:
        """So many networks are trained without the held-out turns, and score them for the tuning."""
        return (self.members + 1) // 2

    def of_member(self, number: int) -> "Recipe":
        """Both side losses help the unit ends and cost the acts, so every second network does without."""
        return replace(self, adversarial=0.0, neighbours=0.0) if number % 2 else self


def read_recipe(language: str) -> Recipe:
    """The defaults, with the changes in the language's training/recipe.txt."""
    changes = read_sections(language_file(language, "training/recipe.txt"))
    return Recipe(**{name: json.loads(number) for name, (number,) in changes.items()})
