"""Whether two versions of Tonfall give the same Turns for the corpora's dev sets and real lattices.

python benchmarks/same_results.py run CORPORA BEFORE --command OLD/.venv/bin/tonfall
python benchmarks/same_results.py run CORPORA AFTER
python benchmarks/same_results.py compare BEFORE AFTER

Keep the folders outside the project, since they hold the corpora's words. An interrupted run goes on.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

_NOW = "2026-03-02T09:00:00"
_RANDOM_ID = re.compile(r"[0-9a-f]{32}")
_RESULTS = "results.jsonl"
_MISSING = "(missing)"


def make_request(record: Json, name: str, corpus: Path, inputs: Path) -> Json:
    """The words, times and sound of a record, without its labels. Times go into a CTM file in `inputs`."""
    request = {"id": name, "now": _NOW}
    request |= {key: record[key] for key in ("language", "speaker", "now") if key in record}
    if "dialogue" in record:
        request["dialogue"] = f"{corpus.name}-{record['dialogue']}"
    if "audio" in record:
        request["audio"] = str(corpus / record["audio"])
    if "start" not in record:
        return request | {"text": " ".join(record["words"]) if "words" in record else record["text"]}
    rows = zip(record["words"], record["start"], record["end"], strict=True)
    ctm = inputs / f"{name}.ctm"
    ctm.write_text("".join(f"turn 1 {a:.3f} {b - a:.3f} {word}\n" for word, a, b in rows), "utf-8")
    if "audio" not in record:  # hours of speech, which would take too long to parse
        request["stop_after"] = "dialogue" if "acts" in record else "prosody"
    return request | {"lattice": str(ctm)}


def make_requests(corpora: Path, inputs: Path, limit: int | None) -> Iterator[Json]:
    """Each has the id SET.NUMBER. A corpus's lattices are a set of their own."""
    for dev in sorted(corpora.glob("*/dev.jsonl")):
        corpus = dev.parent
        records = [json.loads(line) for line in dev.read_text("utf-8").splitlines()]
        for number, record in enumerate(records[:limit]):
            yield make_request(record, f"{corpus.name}.{number}", corpus, inputs)
        lattices = [(record, corpus / "lattices" / f"{record['id']}.slf.gz") for record in records]
        for number, (record, lattice) in enumerate([pair for pair in lattices if pair[1].exists()][:limit]):
            request = make_request(record, f"{corpus.name}-lattices.{number}", corpus, inputs)
            yield request | {"lattice": str(lattice)}


def run(corpora: Path, folder: Path, command: str, limit: int | None, jobs: int) -> int:
    (inputs := folder / "inputs").mkdir(parents=True, exist_ok=True)
    requests = list(make_requests(corpora.resolve(), inputs.resolve(), limit))
    if not requests:
        sys.exit(f"{corpora} has no folder with a dev.jsonl")
    manifest, results = folder / "manifest.jsonl", folder / _RESULTS
    manifest.write_text("".join(json.dumps(request) + "\n" for request in requests), "utf-8")
    batch = ["batch", str(manifest), "--output", str(results), "--jobs", str(jobs)]
    return subprocess.run([*shlex.split(command), *batch], check=False).returncode


def read_results(folder: Path) -> dict[str, Json]:
    """By id, without what differs from run to run."""
    if not (path := folder / _RESULTS).exists():
        sys.exit(f"{folder} holds no results; make them with `run`")
    turns = {}
    with path.open(encoding="utf-8") as lines:
        for turn in map(json.loads, lines):
            turn.pop("timings", None)
            if _RANDOM_ID.fullmatch(turn.get("dialogue") or ""):
                del turn["dialogue"]
            turns[turn["id"]] = turn
    return turns


def first_difference(before: Any, after: Any, field: str = "") -> str | None:
    if before == after:
        return None
    if isinstance(before, list) and isinstance(after, list):
        before, after = dict(enumerate(before)), dict(enumerate(after))
    if isinstance(before, dict) and isinstance(after, dict):
        key = next(key for key in before | after if before.get(key, _MISSING) != after.get(key, _MISSING))
        return first_difference(before.get(key, _MISSING), after.get(key, _MISSING), f"{field}.{key}")
    return f"{field.lstrip('.') or 'the turn'}: {before!r:.100} -> {after!r:.100}"


def compare(first: Path, second: Path) -> int:
    before, after = read_results(first), read_results(second)
    turns, differing = Counter[str](), Counter[str]()
    for name in before | after:
        turns[corpus := name.rpartition(".")[0]] += 1
        if difference := first_difference(before.get(name, _MISSING), after.get(name, _MISSING)):
            differing[corpus] += 1
            print(f"{name}: {difference}")
    for corpus, count in differing.items():
        print(f"{corpus}: {count} of {turns[corpus]} turns differ")
    print(f"{differing.total()} of {turns.total()} turns differ, in {len(turns)} sets")
    return int(differing.total() > 0 or not turns)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    verbs = parser.add_subparsers(dest="verb", required=True)
    running = verbs.add_parser("run", help="keep one version's results in a folder")
    running.add_argument("corpora", type=Path)
    running.add_argument("folder", type=Path)
    running.add_argument("--command", default="tonfall", help="the version to run")
    running.add_argument("--limit", type=int, help="only the first so many turns of each set")
    running.add_argument("--jobs", type=int, default=1)
    comparing = verbs.add_parser("compare", help="name the first differing field of each turn")
    comparing.add_argument("folders", type=Path, nargs=2)
    given = parser.parse_args()
    if given.verb == "compare":
        return compare(*given.folders)
    return run(given.corpora, given.folder, given.command, given.limit, given.jobs)


if __name__ == "__main__":
    sys.exit(main())
