"""One function for each table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from tonfall._formats.files import read_file
from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid
from tonfall.stage import Attachments, installed_stage
from tonfall.turn import TonfallError, Turn
from tonfall_prosody.evaluation.cases import Case, rates
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.default import default
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.paper import paper, paper_exact, paper_model, run_perceptrons
from tonfall_prosody.models.paper.features import feature_groups
from tonfall_prosody.models.protocol import FullEvidence, chosen_model, model_odds
from tonfall_prosody.models.stress import syllabifier

Cases = Mapping[str, list[Case]]
_DECISIONS = {"boundary": Odds.BOUNDARY, "accent": Odds.ACCENT, "question": Odds.QUESTION}
_SAME_END = 0.06  # seconds by which an edge's end may differ from the spoken word's


def _perceptrons(evidence: FullEvidence) -> Floats:
    assert evidence.times is not None
    return paper_model(evidence.language).by_sound(evidence.hypotheses, *evidence.times, evidence.track)


_SOURCES: dict[str, Callable[[FullEvidence], Floats]] = {
    "paper: sound (perceptrons)": _perceptrons,
    "paper: words (polygram)": lambda evidence: paper_model(evidence.language).by_words(evidence.hypotheses),
    "paper: both": paper,
    "default: words": lambda evidence: evidence.by_words_alone[:, :PROSODIC],
    "default: words and times": lambda evidence: default(replace(evidence, samples=None)),
    "default: all": default,
}


def _markdown(title: str, heads: Sequence[str], rows: Mapping[str, Sequence[float]]) -> str:
    """Columns without any figure are left out."""
    shown = [place for place in range(len(heads)) if not all(np.isnan(row[place]) for row in rows.values())]
    lines = [["", *(heads[place] for place in shown)], ["---"] + ["--:"] * len(shown)]
    for name, row in rows.items():
        lines.append([name, *("" if np.isnan(row[place]) else f"{row[place]:.1f}" for place in shown)])
    return f"### {title}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)


def sources_tables(cases: Cases) -> Iterator[str]:
    sources = dict(_SOURCES)
    if (chosen := chosen_model()) not in ("default", "paper", "paper-exact"):
        sources[chosen] = partial(model_odds, chosen)
    heads = [f"{decision} {figure}" for decision in _DECISIONS for figure in ("RR", "RRc", "F1")]
    for corpus, turns in cases.items():
        targets, rows = np.vstack([case.targets for case in turns]), {}
        for name, model in sources.items():
            odds = np.vstack([model(case.evidence) for case in turns])
            rows[name] = [
                rate for column in _DECISIONS.values() for rate in rates(odds[:, column], targets[:, column])
            ]
        yield _markdown(f"Sound, words and both: {corpus}", heads, rows)


def graph_table(cases: Cases) -> str:
    """Each spoken word on the spoken chain, and on the edge that stands for it in the pruned lattice."""
    models = _SOURCES | {
        "paper: words (polygram), all contexts": lambda e: paper_model(e.language).by_words(
            e.hypotheses, e.graph
        ),
        "paper: both, all contexts": paper_exact,
    }
    pairs = [_with_graph(case) for turns in cases.values() for case in turns if case.lattice]
    if not pairs:
        return "No dev turn has a lattice, so there is no table of chain against graph."
    targets, rows = np.vstack([case.targets[words] for case, words, _, _ in pairs]), {}
    for name, model in sorted(models.items(), key=lambda item: item[0].startswith("default")):
        on_chain = np.vstack([model(case.evidence)[words] for case, words, _, _ in pairs])
        on_graph = np.vstack([model(evidence)[edges] for _, _, evidence, edges in pairs])
        columns = (Odds.BOUNDARY, Odds.ACCENT)
        rows[name] = [
            r for c in columns for odds in (on_chain, on_graph) for r in rates(odds[:, c], targets[:, c])[:2]
        ]
    heads = [
        f"{d} {place} {f}"
        for d in ("boundary", "accent")
        for place in ("chain", "graph")
        for f in ("RR", "RRc")
    ]
    spoken = sum(len(case.targets) for case, _, _, _ in pairs)
    title = (
        f"Chain against graph: the {len(targets)} of {spoken} spoken words that {len(pairs)} lattices hold"
    )
    return _markdown(title, heads, rows)


def _with_graph(case: Case) -> tuple[Case, list[int], FullEvidence, list[int]]:
    assert case.lattice is not None
    files = Attachments(lattice=read_file(case.lattice), lattice_name=case.lattice.name)
    try:
        turn = installed_stage("ingest").process(Turn(language=case.evidence.language), files)
    except TonfallError as error:
        raise TonfallError("bad_corpus", error.message) from error
    if turn.graph is None:
        raise TonfallError("bad_corpus", f"{case.lattice} has no graph")
    spoken, words, edges = [edge for edge in turn.graph.edges if edge.kind == "word"], [], []
    for place, word in enumerate(case.evidence.hypotheses.words):
        fitting = [
            (edge.posterior, number)
            for number, edge in enumerate(spoken)
            if edge.word.lower() == word and abs((edge.end or 0) - case.end[place]) <= _SAME_END
        ]
        if fitting:
            words.append(place)
            edges.append(max(fitting)[1])
    return (
        case,
        words,
        replace(case.evidence, hypotheses=Hypotheses.in_graph(turn.graph), graph=turn.graph),
        edges,
    )


def calibration_table(cases: Cases) -> str:
    model, turns = partial(model_odds, chosen_model()), [case for turns in cases.values() for case in turns]
    scores = sigmoid(np.vstack([model(case.evidence) for case in turns]))
    targets, rows = np.vstack([case.targets for case in turns]), dict[str, list[float]]()
    for low, high in pairwise((0, 0.1, 0.3, 0.5, 0.7, 0.9, 1)):
        row = rows[f"{low} to {high}"] = []
        for column in _DECISIONS.values():
            inside = (scores[:, column] > low) & (scores[:, column] <= high) & ~np.isnan(targets[:, column])
            row += [
                100 * part[inside, column].mean() if inside.any() else np.nan for part in (scores, targets)
            ]
    heads = [f"{decision} {figure}" for decision in _DECISIONS for figure in ("mean score", "true")]
    return _markdown("Calibration: all sets with sound", heads, rows)


def groups_table(cases: Cases, corpora: Path) -> str:
    """The perceptrons are trained anew for each row, so this one needs torch and the training corpora."""
    from tonfall_prosody.training import perceptron_trainer

    train, turns = (
        perceptron_trainer(corpora),
        [case for turns in cases.values() for case in turns],
    )
    found = [
        feature_groups(
            c.evidence.hypotheses,
            c.start,
            c.end,
            c.evidence.track,
            syllabifier(c.evidence.language),
        )
        for c in turns
    ]
    groups = {name: np.vstack([turn[name] for turn in found]) for name in found[0]}
    targets = np.vstack([case.targets for case in turns])

    def measure(names: list[str]) -> list[list[float]]:
        odds = run_perceptrons(train(names), np.hstack([groups[name] for name in names]))
        return [rates(odds[:, column], targets[:, column])[:2] for column in (Odds.BOUNDARY, Odds.ACCENT)]

    boundary, accent = measure(list(groups))
    total = sum(values.shape[1] for values in groups.values())
    rows = {f"all ({total})": [*boundary, np.nan, np.nan, *accent, np.nan, np.nan]}
    for name, values in groups.items():
        alone, without = measure([name]), measure([other for other in groups if other != name])
        rows[f"{name} ({values.shape[1]})"] = [*alone[0], *without[0], *alone[1], *without[1]]
    heads = [
        f"{d} {use} {f}"
        for d in ("boundary", "accent")
        for use in ("alone", "left out")
        for f in ("RR", "RRc")
    ]
    return _markdown("The perceptrons' feature groups: all sets with sound", heads, rows)
