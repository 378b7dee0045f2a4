"""Parsing speed against NLTK's FeatureChartParser, on the sentences that NLTK finishes in its time.

python benchmarks/syntax_speed.py alvey.fcfg alvey_sentences.txt --seconds 60
"""

import argparse
import json
import random
import signal
import time
from pathlib import Path

import nltk

from tonfall_syntax.parser.counting import count_parses


def clear_agenda(*_: object) -> None:
    raise TimeoutError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammar", type=Path)
    parser.add_argument("sentences", type=Path, help="lines of `COUNT: words`")
    parser.add_argument("--seconds", type=int, default=60, help="NLTK's CPU time for all its sentences")
    parser.add_argument("--longest", type=int, default=12, help="in words, of the sentences that NLTK gets")
    options = parser.parse_args()
    lines = options.sentences.read_text("latin-1").splitlines()
    suite = [line.split(":", 1) for line in lines if line[:1].isdigit()]
    random.Random(0).shuffle(suite)
    sentences = [words for _, words in suite]

    began, counts, seconds = time.process_time(), [], []
    results = count_parses(options.grammar, sentences)
    for _ in sentences:
        start = time.process_time()
        counts.append(next(results))
        seconds.append(time.process_time() - start)
    whole = time.process_time() - began

    peer = nltk.FeatureChartParser(
        nltk.grammar.FeatureGrammar.fromstring(options.grammar.read_text("latin-1")), max_time=None
    )
    finished: dict[int, tuple[int, float]] = {}
    signal.signal(signal.SIGVTALRM, clear_agenda)
    signal.setitimer(signal.ITIMER_VIRTUAL, options.seconds)
    try:
        for number, sentence in enumerate(sentences):
            if len(sentence.split()) <= options.longest:
                start = time.process_time()
                finished[number] = (len(list(peer.parse(sentence.split()))), time.process_time() - start)
    except TimeoutError:
        pass
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    if not finished:
        raise SystemExit("NLTK finished no sentence; give it more --seconds")

    # A fresh parser has remembered no unification from the other sentences.
    fresh = count_parses(options.grammar, [sentences[number] for number in finished])
    start = time.process_time()
    list(fresh)
    cold = time.process_time() - start
    theirs = sum(spent for _, spent in finished.values())
    figures = {
        "sentences": len(suite),
        "as_listed": sum(int(listed) == count for (listed, _), count in zip(suite, counts, strict=True)),
        "cpu_seconds": round(whole, 1),
        "nltk_finished": len(finished),
        "as_nltk": sum(counts[number] == count for number, (count, _) in finished.items()),
        "times_nltk_fresh": round(theirs / cold),
        "times_nltk_within_suite": round(theirs / sum(seconds[number] for number in finished)),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
