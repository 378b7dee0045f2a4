"""The papers' tables for our data, as Markdown. Everything is measured on `dev.jsonl` files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from tonfall_prosody.evaluation.cases import load_cases
from tonfall_prosody.evaluation.tables import calibration_table, graph_table, groups_table, sources_tables


def evaluate(corpora: Path, tables: Sequence[str]) -> Iterator[str]:
    """Yields each table as soon as it is ready."""
    cases = load_cases(corpora)
    yield "RR is the share of right decisions and RRc its mean over the two classes, in percent."
    if "sources" in tables:
        yield from sources_tables(cases)
    if "graph" in tables:
        yield graph_table(cases)
    if "calibration" in tables:
        yield calibration_table(cases)
    if "groups" in tables:
        yield groups_table(cases, corpora)
