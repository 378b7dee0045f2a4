"""Processor time for loading the rules of times, and for reading a corpus's: dialogue_times.py FILE.jsonl"""

import json
import sys
import time
from datetime import datetime
from itertools import islice
from pathlib import Path

from tonfall.turn import Word
from tonfall_dialogue.times import load_time_grammar, mentions_in, resolve

_TURNS = 500


def main(path: str) -> None:
    with Path(path).open(encoding="utf-8") as lines:
        records = [json.loads(line) for line in islice(lines, _TURNS)]
    language = records[0]["language"]
    turns = [
        [Word(word=word, normal=word, edge=0) for word in record.get("words") or record["text"].split()]
        for record in records
    ]
    began = time.process_time()
    load_time_grammar(language)
    print(f"loading: {1000 * (time.process_time() - began):.0f} ms")
    for _ in range(2):  # the first round loads the tagger
        began = time.process_time()
        for words in turns:
            resolve(mentions_in(words, language), datetime(2027, 3, 1))
    spent = 1000 * (time.process_time() - began)
    print(f"{spent / len(turns):.2f} ms a turn, {1000 * spent / sum(map(len, turns)):.0f} µs a word")


if __name__ == "__main__":
    main(sys.argv[1])
