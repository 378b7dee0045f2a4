"""The Turn's clauses for one subgraph, each with its words and its best trees."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from tonfall.turn import Alternative, Clause, Edge, Parse, Tree
from tonfall_syntax.grammar.language import Language
from tonfall_syntax.lattice.subgraphs import Subgraph
from tonfall_syntax.lattice.tokens import Lattice, Token
from tonfall_syntax.parser.trees import Draft, TreeBuilder, shape
from tonfall_syntax.robust.search import ClauseAnalysis, best_clauses
from tonfall_syntax.settings import Settings

_MOST_READINGS = 2**53 - 1  # what every JSON reader holds exactly
_TRIES_PER_TREE = 10  # many readings differ only in features


@dataclass(frozen=True)
class ParsedPath:
    edges: list[Edge]
    """The words that the parser chose."""
    clauses: list[Clause]
    within_limits: bool = True


def parse_subgraph(subgraph: Subgraph, language: Language, settings: Settings, first: int) -> ParsedPath:
    """`first` is the number of the turn's words before the subgraph; spans count from there."""
    said = [link.edge for link in subgraph.best if link.edge.kind == "word"]
    if not any(link.spoken for link in subgraph.best):  # only hesitations, or only silence
        clauses = [Clause(span=(first, first + len(said)), parse=Parse(status="none"))] if said else []
        return ParsedPath(said, clauses)
    lattice = Lattice(subgraph, language, settings)
    analyses, within_limits = best_clauses(lattice, language, settings, len(said))
    edges, clauses = list[Edge](), []
    for analysis in analyses:
        clauses.append(_clause(analysis, lattice.tokens, first + len(edges), settings.trees))
        edges += (edge for number in analysis.tokens for edge in lattice.tokens[number].edges)
    return ParsedPath(edges, clauses, within_limits)


def _clause(analysis: ClauseAnalysis, tokens: Sequence[Token], first: int, most_trees: int) -> Clause:
    places, last = {}, first
    for number in analysis.tokens:
        places[number] = last + tokens[number].place
        last += len(tokens[number].edges)
    builder = TreeBuilder(places)
    if analysis.readings:
        parse = _full_parse(analysis, builder, most_trees)
    elif drafts := [draft for part in analysis.fragments for draft in builder.drafts(part, "fragment")]:
        trees = [builder.tree(draft) for draft in drafts]
        span = (trees[0].span[0], trees[-1].span[1])
        parse = Parse(status="partial", tree=Tree(category="Fragments", span=span, children=trees))
    else:
        parse = Parse(status="none")
    return Clause(span=(first, last), parse=parse)


def _full_parse(analysis: ClauseAnalysis, builder: TreeBuilder, most_trees: int) -> Parse:
    distinct: dict[object, tuple[float, Draft]] = {}
    for cost, derivation in itertools.islice(analysis.trees, _TRIES_PER_TREE * most_trees):
        (draft,) = builder.drafts(derivation)
        distinct.setdefault(shape(draft), (cost, draft))
        if len(distinct) == most_trees:
            break
    (least, best), *others = [(cost, builder.tree(draft)) for cost, draft in distinct.values()]
    return Parse(
        status="full",
        readings=min(analysis.readings, _MOST_READINGS),
        tree=best,
        alternatives=[Alternative(cost=round(max(cost - least, 0.0), 3), tree=tree) for cost, tree in others],
    )
