"""How many of the negotiations in dialogue_negotiations.txt end with the right appointment.

python benchmarks/dialogue_negotiations.py
"""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import tonfall


def agreed(dialogue: str, language: Any, texts: Sequence[str]) -> str:
    for place, text in enumerate(texts):
        memory = tonfall.analyse(
            text=text,
            language=language,
            now="1997-05-05T09:00",
            stop_after="dialogue",
            dialogue=dialogue,
            speaker="AB"[place % 2],
        ).memory
    time = memory.agreed if memory else None
    return " ".join(filter(None, [time.start, time.part_of_day])).removeprefix("1997-") if time else ""


def main() -> None:
    right, total = Counter[str](), Counter[str]()
    for number, line in enumerate(Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines(), 1):
        if not line or line.startswith("#"):
            continue
        said, _, meant = line.partition(" =")
        language, *written = said.split(" | ")
        plain = [re.sub("[.,?!]", "", text).lower() for text in written]
        for name, texts in ((f"{language}, as written", written), (f"{language}, words alone", plain)):
            found = agreed(f"{number} {name}", language, texts)
            total[name] += 1
            right[name] += found == meant.strip()
            if found != meant.strip():
                print(f"line {number}, {name}: {found or 'nothing'}, and not {meant.strip() or 'nothing'}")
    for name, count in total.items():
        print(f"{name}: {right[name]} of {count}")


if __name__ == "__main__":
    main()
