"""How many negotiations end with the right appointment, and how many with a wrong one.

python benchmarks/dialogue_negotiations.py [FILE ...] [--now 2027-03-01T09:00] [--explain]

A line holds a language, the turns of two speakers who alternate, and the start of what they agree on:

    de Geht es am Dienstag um drei? / Lieber um vier. / Gut. => 2027-03-02T16:00

The result is a day, a day with a clock time, or `none`. Several are parted by commas, and a part of the day
may follow a day. `#` opens a comment, and a line such as `now 1997-05-05T09:00` sets the present for those
after it. Each negotiation runs four ways: as written and as bare lower-case words, with and without names.
"""

import argparse
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall.turn import Memory, Options, Turn

_LINE = re.compile(r"(de|en) (.+) => (.+)")
_MARK = re.compile(r"[?!;\"„“”…–—]|(?<!\d)[.,:]|[,:](?!\d)|\.$| - ")


def negotiations(path: Path, now: str) -> Iterator[tuple[int, str, str, list[str], list[str]]]:
    """The number of each line, its present, its language, its turns and its result."""
    for number, line in enumerate(path.read_text("utf-8").splitlines(), 1):
        if line.startswith("now "):
            now = line.split()[1]
        elif line.strip() and not line.startswith("#"):
            if (found := _LINE.fullmatch(line.strip())) is None:
                raise SystemExit(f"{path}, line {number}: expected `de|en TURN / TURN ... => START`")
            meant = [start.strip() for start in found[3].split(",") if start.strip() != "none"]
            yield number, now, found[1], found[2].split(" / "), meant


def bare(text: str) -> str:
    """The dot of an ordinal or a date stays, as it does in a recogniser's words."""
    return " ".join(_MARK.sub(" ", text).lower().split())


def parsed(text: str, language: str, now: str) -> Turn:
    turn = Turn.model_validate(
        {"language": language, "text": text, "options": Options.model_validate({"now": now})}
    )
    for stage in ("ingest", "prosody", "syntax"):
        turn = run_stage(stage, turn, Attachments())
    return turn


def talk(turns: Sequence[Turn], *, named: bool, seconds: list[float]) -> list[Turn]:
    done: list[Turn] = []
    for place, turn in enumerate(turns):
        told = {"speaker": "AB"[place % 2] if named else None, "memory": done[-1].memory if done else None}
        start = time.process_time()
        done.append(run_stage("dialogue", turn.model_copy(update=told), Attachments()))
        seconds.append(time.process_time() - start)
        if done[-1].error:
            raise SystemExit(f"{turn.text}: {done[-1].error}")
    return done


def verdict(memory: Memory, meant: Sequence[str]) -> tuple[str, list[str]]:
    """`wrong` if anything is booked that was not agreed, and `missed` if something agreed is not booked."""
    parts = any(" " in start for start in meant)
    times = [appointment.time for appointment in memory.appointments]
    found = [" ".join(filter(None, [one.start, one.part_of_day if parts else None])) for one in times]
    return "wrong" if set(found) - set(meant) else "missed" if set(meant) - set(found) else "right", found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, default=[Path(__file__).with_suffix(".txt")])
    parser.add_argument("--now", default="2027-03-01T09:00", help="by default a Monday morning")
    parser.add_argument("--explain", action="store_true", help="name each negotiation that is not right")
    arguments = parser.parse_args()
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    seconds: list[float] = []
    for path in arguments.files:
        for (number, now, language, texts, meant), form in product(
            negotiations(path, arguments.now), ("written", "bare")
        ):
            turns = [parsed(text if form == "written" else bare(text), language, now) for text in texts]
            for speakers in ("named", "unnamed"):
                done = talk(turns, named=speakers == "named", seconds=seconds)
                result, found = verdict(done[-1].memory or Memory(), meant)
                asked = any(turn.clarification for turn in done)
                for name in (f"{language}, {form}, {speakers}", "all"):
                    counts[name].update([result, "all", *["asked"] * asked])
                if arguments.explain and result != "right":
                    print(f"{path.name}:{number} {form}, {speakers}: {result}, {found} for {meant}")
    for name, count in sorted(counts.items()):
        shares = (
            f"{kind} {count[kind] / count['all']:.1%}" for kind in ("right", "wrong", "missed", "asked")
        )
        print(f"{name}: {', '.join(shares)} of {count['all']}")
    warm = sorted(seconds[len(seconds) // 10 :])
    mean, slow = 1000 * sum(warm) / len(warm), 1000 * warm[len(warm) * 99 // 100]
    print(f"the stage, in ms of CPU a turn: mean {mean:.1f}, 99th percentile {slow:.1f}")


if __name__ == "__main__":
    main()
