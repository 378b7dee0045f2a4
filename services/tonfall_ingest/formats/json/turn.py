"""Tonfall's own JSON: one Turn, one a line, or a list. The graph is read; later layers are made anew."""

import json
from dataclasses import replace

from tonfall.turn import Graph, Turn, load_turn
from tonfall_ingest.formats import plain
from tonfall_ingest.formats.json_values import JsonValue
from tonfall_ingest.lattice import ACOUSTIC_SCALE, Arc, Lattice, Source
from tonfall_ingest.text.tokens import read_label

_REMADE = {"id", "source", "target", "word", "kind", "start", "end", "posterior", "acoustic", "lm"}
_REMADE |= {"punctuation"}  # even with `keep_scores`: the mark follows the scores that are given
_REMADE |= {"emphasis"}  # it is measured in the sound of this request
_SCORES = {"boundary", "accent", "mood"}


def recognises(document: JsonValue) -> bool:
    return document.has("graph", "schema") or (document.has("nodes") and document.has("edges"))


def read(documents: list[JsonValue], source: Source) -> list[Lattice]:
    source.check_utterances(len(documents))
    lattices = []
    for value in documents:
        document, line = value.raw, value.line
        if isinstance(document, dict) and {"nodes", "edges"} <= document.keys():
            document = {"graph": document}
        if not isinstance(document, dict) or not (
            document.get("graph") or ("schema" in document and document.get("text"))
        ):
            raise source.fault("this JSON is not a Tonfall Turn with a `graph`", line)
        turn = load_turn(json.dumps(document), f"{source.name}, line {line}: the Turn")
        language = turn.language if "language" in document else None
        lattice = lattice_of(
            turn, replace(source, language=source.options.language or language or source.language)
        )
        lattices.append(replace(lattice, name=turn.reference, speaker=turn.speaker, language=language))
        lattices[-1].tier, lattices[-1].language_named = turn.tier, turn.options.language is not None
    return lattices


def lattice_of(turn: Turn, source: Source) -> Lattice:
    """The Turn's graph, or else its text."""
    if turn.graph is None:
        return plain.read_request_text(replace(source, text=turn.text or ""))
    arcs = _arcs(turn.graph, keep_scores=source.options.keep_scores)
    marks = turn.marks or ("redo" if turn.recogniser else None)
    return Lattice([node.time for node in turn.graph.nodes], arcs, marks=marks)


def _arcs(graph: Graph, *, keep_scores: bool) -> list[Arc]:
    dag, arcs = graph.dag(), []
    for edge, source, target in zip(graph.edges, dag.sources, dag.targets, strict=True):
        given = edge.model_fields_set
        spoken = edge.kind == "word" if "kind" in given else read_label(edge.word, recognised=True).spoken
        spoken = spoken and bool(edge.word.strip())
        arcs.append(
            Arc(
                source,
                target,
                edge.word,
                spoken,
                start=graph.nodes[source].time if edge.start is None else edge.start,
                end=graph.nodes[target].time if edge.end is None else edge.end,
                weight=(edge.acoustic or 0.0) * ACOUSTIC_SCALE + (edge.lm or 0.0),
                posterior=edge.posterior if "posterior" in given else None,
                acoustic=edge.acoustic,
                lm=edge.lm,
                fields=edge.model_dump(exclude=_REMADE if keep_scores and spoken else _REMADE | _SCORES),
            )
        )
    return arcs
