"""Word and phone times from the sound, for a turn with one path of words that lacks times of its own."""

import itertools
import math

from tonfall.stage import RATE, Samples, report_progress, to_samples
from tonfall.turn import Edge, Graph, Node, Notice, Sound, Turn, best_words
from tonfall_ingest.alignment.aligner import AlignmentError, Timing, align
from tonfall_ingest.alignment.pronouncing import pronounce, pronounced_languages

_SLACK = 1.0  # seconds that speech may lie outside its subtitle
_SILENCE = "<sil>"


def align_turn(turn: Turn, samples: Samples, sound: Sound, name: str, *, realign: bool = False) -> Turn:
    """The turn with times, or with a warning why it has none; or as it was, if it needs none."""
    words = _only_path(turn)
    untimed = all(word.start is None or word.end is None for word in words)
    if not words or not (untimed or realign or _mostly_estimated(turn, words)):
        return turn
    try:
        stretches = [(words, sound.start, sound.end)] if untimed else _stretches(words, sound)
        timings = _timings(stretches, turn.language, samples, sound.start)
    except (AlignmentError, OSError) as reason:
        message = (
            f"the words could not be aligned with {name}, and {'have no' if untimed else 'keep their rough'} "
            f"times: {reason}; check the text, the recording and the language, or give words with times"
        )
        warnings = [warning for warning in turn.warnings if warning.code != "alignment_failed"]
        return turn.model_copy(
            update={"warnings": [*warnings, Notice(code="alignment_failed", message=message)]}
        )
    return _timed_turn(turn, timings, (stretches[0][1], stretches[-1][2]), name)


def align_in_order(turns: list[Turn], samples: Samples, name: str) -> list[Turn]:
    """Untimed utterances, as one after the other in the sound. If they are not, they stay as they were."""
    paths = [_only_path(turn) for turn in turns]
    words = [word for path in paths for word in path]
    try:
        timings = iter(_timings([(words, 0.0, len(samples) / RATE)], turns[0].language, samples, 0.0))
    except (AlignmentError, OSError):
        return turns
    shares = [list(itertools.islice(timings, len(path))) for path in paths]
    return [
        _timed_turn(turn, own, (own[0].start, own[-1].end), name) if own else turn
        for turn, own in zip(turns, shares, strict=True)
    ]


def _only_path(turn: Turn) -> list[Edge]:
    """Its words; none if the graph branches."""
    graph = turn.graph
    if graph is None or len(graph.edges) >= len(graph.nodes):
        return []
    return [edge for edge in graph.edges if edge.kind == "word"]


def _timed_turn(turn: Turn, timings: list[Timing], span: tuple[float, float], name: str) -> Turn:
    assert turn.graph is not None
    outdated = ("alignment_failed", "times_estimated", "times_missing")
    warnings = [note for note in turn.warnings if note.code not in outdated]
    if doubtful := [timing for timing in timings if timing.doubtful]:
        message = (
            f"{len(doubtful)} of the {len(timings)} words lie in passages that do not fit {name}, the first "
            f"from {doubtful[0].start:.1f} s on, so their times may be wrong; check the text there"
        )
        warnings.append(Notice(code="sound_doubtful", message=message))
    graph = _timed_graph(turn.graph, timings, *span)
    return turn.model_copy(update={"graph": graph, "words": best_words(graph), "warnings": warnings})


def _mostly_estimated(turn: Turn, words: list[Edge]) -> bool:
    """A Turn does not say which times are estimates, but those show: neighbours last as long per letter."""
    if not any(warning.code == "times_estimated" for warning in turn.warnings):
        return False
    rates = [((word.end or 0.0) - (word.start or 0.0)) / len(word.word) for word in words]
    alike = [False, *(math.isclose(*pair, abs_tol=1e-5) for pair in itertools.pairwise(rates)), False]
    return 2 * sum(map(any, itertools.pairwise(alike))) > len(words)


def _stretches(words: list[Edge], sound: Sound) -> list[tuple[list[Edge], float, float]]:
    """Runs of words with no long gap between their rough times, each with the time in which to look."""
    stretches: list[tuple[list[Edge], float, float]] = []
    for word in words:
        start = max(sound.start, round((word.start or 0.0) - _SLACK, 2))
        end = min(sound.end, round((word.end or 0.0) + _SLACK, 2))
        if not stretches or start > stretches[-1][2]:
            stretches.append(([], start, end))
        run, start, latest = stretches[-1]
        run.append(word)
        stretches[-1] = (run, start, max(latest, end))
    return stretches


def _timings(
    stretches: list[tuple[list[Edge], float, float]], language: str, samples: Samples, origin: float
) -> list[Timing]:
    if language not in pronounced_languages():
        raise AlignmentError(f"only {' and '.join(pronounced_languages())} can be aligned")
    if not any(pronounce(word.spelling, language) for words, _, _ in stretches for word in words):
        raise AlignmentError("no word has a known pronunciation")

    def reached(time: float) -> None:
        report_progress(time - origin, len(samples) / RATE)

    timings = []
    for words, start, end in stretches:
        clip = samples[to_samples(start - origin) : max(0, to_samples(end - origin))]
        timings += align([word.spelling for word in words], language, clip, start, reached)
    if 2 * sum(timing.doubtful for timing in timings) > len(timings):
        raise AlignmentError("they do not seem to be what was said")
    return timings


def _timed_graph(graph: Graph, timings: list[Timing], start: float, end: float) -> Graph:
    """Silence fills the gaps. The input's own markers, such as [noise], share the gap that they stand in."""
    edges: list[Edge] = []
    markers: list[Edge] = []
    times = [start]

    def add(edge: Edge, until: float, **fields: object) -> None:
        place = {"id": len(edges), "source": len(edges), "target": len(edges) + 1}
        edges.append(edge.model_copy(update={**place, "start": times[-1], "end": until, **fields}))
        times.append(until)

    def pause(until: float) -> None:
        if not markers and until > times[-1]:
            markers.append(Edge(id=0, source=0, target=0, word=_SILENCE, kind="nonword"))
        for place, marker in enumerate(markers):
            add(marker, round(times[-1] + (until - times[-1]) / (len(markers) - place), 4), phones=None)
        markers.clear()

    remaining = iter(timings)
    for edge in graph.edges:
        if edge.kind == "word":
            timing = next(remaining)
            pause(timing.start)
            add(edge, timing.end, phones=timing.phones)
        elif edge.word != _SILENCE:
            markers.append(edge)
    pause(max(end, times[-1]))
    return Graph(nodes=[Node(id=node, time=time) for node, time in enumerate(times)], edges=edges)
