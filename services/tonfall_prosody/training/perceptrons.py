"""Training the paper's perceptrons, and the weights that join them with the polygram."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid
from tonfall.stage import save_model
from tonfall_prosody.models.files import FORMAT
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.paper import PERCEPTRON_KIND, TASKS, run_perceptrons
from tonfall_prosody.models.paper.features import feature_groups
from tonfall_prosody.models.paper.polygram import Polygram
from tonfall_prosody.training.data.turns import Recordings, TrainingTurn, TurnSampler

logger = logging.getLogger("tonfall")
_COLUMNS = dict(zip(TASKS, ([Odds.BOUNDARY], [Odds.CONTINUATION, Odds.QUESTION], [Odds.ACCENT]), strict=True))
_STEPS, _BATCH = 2500, 256


def tabulate(turns: Iterable[TrainingTurn]) -> tuple[dict[str, Floats], Floats]:
    """All words' features by group, and their targets."""
    rows, targets = [], []
    for turn in turns:
        rows.append(feature_groups(turn.hypotheses, turn.start, turn.end, turn.track, turn.syllabifier))
        targets.append(turn.targets)
    return {name: np.vstack([row[name] for row in rows]) for name in rows[0]}, np.vstack(targets)


def fit_perceptrons(features: Floats, targets: Floats) -> dict[str, Floats]:
    """40 and 20 sigmoid units, with each class given equal weight, as in the paper."""
    torch.manual_seed(0)
    weights = {"mean": features.mean(axis=0), "deviation": features.std(axis=0) + 1e-2}
    inputs = torch.from_numpy((features - weights["mean"]) / weights["deviation"])
    for task, columns in _COLUMNS.items():
        labels = torch.from_numpy(targets[:, columns])
        rate = labels.nanmean(dim=0).clamp(0.01, 0.99)
        balance = torch.where(labels > 0.5, 0.5 / rate, 0.5 / (1 - rate)) * ~labels.isnan()
        cases = torch.nonzero(balance.sum(dim=1))[:, 0]
        sizes = (features.shape[1], 40), (40, 20), (20, len(columns))
        network = nn.Sequential(
            nn.Linear(*sizes[0]), nn.Sigmoid(), nn.Linear(*sizes[1]), nn.Sigmoid(), nn.Linear(*sizes[2])
        )
        optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.2, fused=True)
        for step in range(_STEPS if len(cases) else 0):
            optimiser.param_groups[0]["lr"] = 5e-3 * (1 - step / _STEPS)
            batch = cases[torch.randint(len(cases), (_BATCH,))]
            odds = network(functional.dropout(inputs[batch], 0.1))
            loss = functional.binary_cross_entropy_with_logits(
                odds, labels[batch].nan_to_num(), balance[batch]
            )
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
        weights |= {f"{task}.{name}": value.numpy() for name, value in network.state_dict().items()}
    return weights


def fit_combination(sources: Sequence[Floats], labels: Floats) -> Floats:
    """Logistic regression by Newton's method: a weight for each source of log odds, and a shift."""
    known = ~np.isnan(labels)
    inputs = np.column_stack([*sources, np.ones(len(labels))])[known]
    usual = np.append(np.full(len(sources), 0.5), 0)
    weights = usual.copy()
    for _ in range(60):
        probability = sigmoid(inputs @ weights)
        slope = inputs.T @ (probability - labels[known]) + weights - usual
        curvature = (inputs.T * (probability * (1 - probability) + 1e-3)) @ inputs + np.eye(len(weights))
        weights -= 0.5 * np.linalg.solve(curvature, slope)
    return weights


def train_perceptrons(
    corpora: Sequence[Recordings], sampler: TurnSampler, polygrams: Mapping[str, Polygram], path: Path
) -> None:
    logger.info("perceptrons")
    # Every fifth recording is kept back, to weigh the perceptrons against the polygram.
    learning = [
        replace(part, recordings=[r for n, r in enumerate(part.recordings) if n % 5]) for part in corpora
    ]
    kept_back = [Recordings(part.recordings[::5], part.share) for part in corpora]
    groups, targets = tabulate(turn for _ in range(3) for turn in sampler.draw(learning))
    weights = fit_perceptrons(np.hstack(list(groups.values())), targets)
    # Half keep their real moods, which the words can tell. The rest have the rises that reading lacks.
    turns = [*sampler.draw(kept_back, keep_labels=True), *sampler.draw(kept_back)]
    groups, targets = tabulate(turns)
    by_sound = run_perceptrons(weights, np.hstack(list(groups.values())))
    by_words = np.vstack([polygrams[turn.language].odds(turn.hypotheses) for turn in turns])
    columns = [fit_combination([by_sound[:, n], by_words[:, n]], targets[:, n]) for n in range(PROSODIC)]
    weights["combination"] = np.column_stack(columns).astype(np.float32)
    save_model(path, kind=PERCEPTRON_KIND, version=FORMAT, header={}, arrays=weights)
