"""The word graph in HTK's Standard Lattice Format, with the prosodic scores as further fields of a link."""

import re
from collections.abc import Iterator, Sequence

from tonfall._formats.views.decisions import written_words
from tonfall.turn import Graph, TonfallError, Turn

_SPECIAL = re.compile(r"""^['"]|[\s\\\x00-\x1f\x7f-\x9f]""")


def write(turns: Sequence[Turn]) -> str:
    lattices = ["\n".join(_lattice(turn, turn.graph)) + "\n" for turn in turns if turn.graph]
    if not lattices:
        raise TonfallError("no_results", "there is no word graph to export; try textgrid, eaf or svg")
    return ".\n".join(lattices)  # HTK's mark between the lattices of one file


def _lattice(turn: Turn, graph: Graph) -> Iterator[str]:
    yield "VERSION=1.0"
    if turn.reference:
        yield f"UTTERANCE={_escaped(turn.reference)}"
    yield f"N={len(graph.nodes)} L={len(graph.edges)}"
    places = {node.id: place for place, node in enumerate(graph.nodes)}
    for place, node in enumerate(graph.nodes):
        yield f"I={place}" + ("" if node.time is None else f" t={node.time}")
    chosen = dict(zip((word.edge for word in turn.words), written_words(turn), strict=True))
    for place, edge in enumerate(graph.edges):
        fields = {
            "J": place,
            "S": places[edge.source],
            "E": places[edge.target],
            "W": _escaped(edge.word or "!NULL"),
            "a": edge.acoustic,
            "l": edge.lm,
            "p": edge.posterior,
            # HTK skips a link's fields that have long names.
            "boundary": edge.boundary,
            "accent": edge.accent,
            **{name: getattr(edge.mood, name, None) for name in ("statement", "question", "continuation")},
            "chosen": 1 if edge.id in chosen else None,
            "written": _escaped(chosen[edge.id]) if turn.marks == "keep" and edge.id in chosen else None,
        }
        yield " ".join(f"{name}={value}" for name, value in fields.items() if value is not None)


def _escaped(text: str) -> str:
    def escape(found: re.Match[str]) -> str:
        if found[0] in "'\"\\":
            return "\\" + found[0]
        return "".join(f"\\{octet:03o}" for octet in found[0].encode())

    return _SPECIAL.sub(escape, text)
