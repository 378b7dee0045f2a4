"""The same parser, grammar and beam with prosody, and with boundaries free everywhere (Nöth et al. 2000).

Takes the turns of two or more units from a corpus file: one path each, with scores from the words alone.

python benchmarks/syntax_prosody.py de-verbmobil/dev.jsonl
"""

import argparse
import json
import statistics
import time
from dataclasses import replace
from pathlib import Path

from tonfall._stage import Attachments, load_stage
from tonfall._turn import Options, Turn
from tonfall_syntax.chart import Chart
from tonfall_syntax.clauses import parse_turn
from tonfall_syntax.forest import count_trees
from tonfall_syntax.language import load_language
from tonfall_syntax.lattice import Lattice
from tonfall_syntax.pieces import cut
from tonfall_syntax.settings import Settings


def readings(turn: Turn, settings: Settings) -> tuple[int, float]:
    """All sequences of full clauses inside the first beam, and the seconds that the charts took."""
    assert turn.graph is not None
    language, total, seconds = load_language(turn.language), 1, 0.0
    for piece in cut(turn.graph, settings.word_beam):
        if any(link.spoken for link in piece.best):
            lattice = Lattice(piece, language, settings)
            start = time.process_time()
            chart = Chart(language.grammar, lattice.arcs, lattice.before)
            chart.run(settings.beams[0])
            seconds += time.process_time() - start
            ways = [1] + [0] * lattice.end
            for node in range(lattice.end):
                for item in chart.wholes(node):
                    ways[item.end] += ways[node] * count_trees([item])
            total *= ways[-1]
    return total, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    records = [json.loads(line) for line in parser.parse_args().corpus.read_text("utf-8").splitlines()]
    records = [record for record in records if sum(record["boundary"]) > 1]
    turns = []
    for record in records:
        language = record["language"]
        turn = Turn(language=language, text=" ".join(record["words"]), options=Options(language=language))
        turns.append(
            load_stage("prosody").process(load_stage("ingest").process(turn, Attachments()), Attachments())
        )
    labelled = [{n + 1 for n, end in enumerate(record["boundary"][:-1]) if end} for record in records]

    runs = {"prosody": Settings(), "free": replace(Settings(), prosody_weight=0.0)}
    # Parsing first also fills the grammar's memory for both timed runs.
    parsed = {name: [parse_turn(turn, settings) for turn in turns] for name, settings in runs.items()}
    counted = {name: [readings(turn, settings) for turn in turns] for name, settings in runs.items()}
    both = [n for n in range(len(turns)) if all(run[n][0] for run in counted.values())]
    figures: dict[str, object] = {"turns": len(turns), "with_readings_in_both": len(both)}
    for name, results in parsed.items():
        kept = sum(
            len(ends & {c.span[1] for c in turn.clauses})
            for ends, turn in zip(labelled, results, strict=True)
        )
        figures[name] = {
            "turns_with_readings": sum(count > 0 for count, _ in counted[name]),
            "turns_fully_parsed": sum(
                all(c.parse.status == "full" for c in turn.clauses) for turn in results
            ),
            "inner_unit_ends_kept": round(kept / sum(map(len, labelled)), 3),
            "median_readings": statistics.median(counted[name][n][0] for n in both),
        }
    guided, free = counted["prosody"], counted["free"]
    figures["fewer_readings_median"] = round(
        1 - statistics.median(guided[n][0] / free[n][0] for n in both), 4
    )
    figures["less_time"] = round(1 - sum(spent for _, spent in guided) / sum(spent for _, spent in free), 3)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
