"""Transcripts made more like what recognisers give: with the habits of speech, errors, times and marks."""

import random
from collections.abc import Mapping, Sequence

import numpy as np

from tonfall._numeric.arrays import Times
from tonfall_prosody.features.lexical import coarse_classes
from tonfall_prosody.features.timing import usual_durations
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.words.outputs import Case, Mark
from tonfall_prosody.training.data.plan import load_plan
from tonfall_prosody.training.words.transcripts import (
    ANY,
    COMMA,
    END,
    INSIDE,
    NONE,
    QUESTION,
    STOP,
    Transcript,
    likeliest,
    unlabelled,
)

Timings = Mapping[int, Times]
"""For each Mark: real words before it, as rows of their stretch against the usual length, and pause."""


def as_spoken(line: Transcript, language: str, rng: random.Random) -> Transcript:
    """A tidy line with some of the words that speakers put round their clauses."""
    lists = load_plan(language).speech

    def phrase(kind: str, mark: int) -> Transcript:
        words = unlabelled(rng.choice(lists[kind]).split("_"), language)
        words["mark"] = words["clause"] = [NONE] * (len(words) - 1) + [mark]
        return words

    if len(line) < 3 or line["mark"][-1] not in (STOP, QUESTION):
        return line
    asked, draw = line["mark"][-1] == QUESTION, rng.random()
    if (
        not asked
        and line["word"][0] in lists["dropped"]
        and rng.random() < 0.1
        and coarse_classes(line["word"][1], language)[0] in ("verb", "auxiliary")
    ):
        line = line[1:]
    kind = "addressees" if draw < 0.02 else "tags" if draw < 0.05 else "afterthoughts"
    if lists[kind] and (draw < 0.02 or (draw < 0.06 and not asked)):
        line = np.concatenate([line, phrase(kind, QUESTION if asked or kind == "tags" else STOP)])
        before = np.flatnonzero(line["mark"][:-1] & END)[-1]
        line["mark"][before] = line["clause"][before] = COMMA
    if rng.random() < 0.1 and lists[kind := "openers" if rng.random() < 0.85 else "addressees"]:
        line = np.concatenate([phrase(kind, COMMA), line])
    return line


def with_disfluencies(passage: Transcript, language: str, rng: random.Random) -> Transcript:
    """With hesitations and repeated words, after which the clause goes on."""
    lists = load_plan(language).speech
    hesitation = unlabelled([rng.choice(lists["hesitations"] or ["<hesitation>"])], language)
    marked = lists["hesitation mark"] == [","]
    for place in sorted(rng.sample(range(len(passage)), round(len(passage) * rng.uniform(0, 0.08))))[::-1]:
        added = (hesitation if rng.random() < 0.65 else passage[place : place + rng.choice((1, 1, 2))]).copy()
        if (added["mark"] & NONE).all():
            added["clause"], added["mark"][-1] = NONE, COMMA if marked else NONE
            passage = np.concatenate([passage[:place], added, passage[place:]])
            if marked and place and added["hesitation"][0] and passage["mark"][place - 1] == NONE:
                passage["mark"][place - 1] = COMMA
    return passage


def without_hesitations(passage: Transcript) -> Transcript:
    """As many recognisers write: a hesitation becomes part of the pause, and takes its commas along."""
    passage = passage.copy()
    dropped = passage["hesitation"] & (passage["mark"] & END == 0)
    dropped[-1] = False
    for place in np.flatnonzero(dropped[1:])[::-1].tolist():
        passage["pause"][place] += passage["duration"][place + 1] + passage["pause"][place + 1]
        if passage["mark"][place] == COMMA:
            passage["mark"][place] = passage["clause"][place]
    return passage[~dropped]


def with_errors(passage: Transcript, rivals: Sequence[str], rng: random.Random) -> Transcript:
    """With some words misrecognised as one of `rivals`, and some missed."""
    passage, kept = passage.copy(), np.ones(len(passage), bool)
    for place in rng.sample(range(len(passage)), round(len(passage) * rng.uniform(0, 0.12))):
        if rng.random() < 0.7:
            row = passage[place]
            row["word"], row["case"], row["accent"] = rng.choice(rivals), ANY, np.nan
        elif passage["mark"][place] == NONE and place < len(passage) - 1:
            kept[place] = False
    return passage[kept]


def timings_of(lines: Sequence[Transcript]) -> Timings:
    rows = np.concatenate(lines)
    stretch = np.concatenate([line["duration"] / usual_durations(*_placed(line))[0] for line in lines])
    # No line shows the pause at its own end, so those inside the lines stand for them.
    both = np.column_stack([stretch, rows["pause"]])[~np.isnan(rows["pause"])]
    labels = rows["clause"][~np.isnan(rows["pause"])]
    found = {mark: both[labels == label] for mark, label in enumerate((NONE, COMMA, STOP, STOP))}
    return {mark: some if len(some) else both for mark, some in found.items()}


def with_borrowed_times(passage: Transcript, timings: Timings, rng: np.random.Generator) -> Transcript:
    """Synthetic times: each word has the stretch and the pause of a real one before the same mark."""
    passage, marks = passage.copy(), likeliest(passage["clause"])
    passage["duration"], passage["pause"] = 0.3, 0.0
    usual, rate = usual_durations(*_placed(passage))
    drawn = np.zeros((len(passage), 2))
    # Where the label leaves a comma open, so must the times.
    marks[(passage["clause"] & INSIDE == INSIDE) & (rng.random(len(marks)) < 0.1)] = Mark.COMMA
    marks[passage["hesitation"] | np.roll(passage["hesitation"], -1) & (marks == Mark.NONE)] = Mark.COMMA
    for mark, real in timings.items():
        drawn[marks == mark] = real[rng.integers(len(real), size=(marks == mark).sum())]
    passage["duration"] = usual / np.exp(rate) * drawn[:, 0] * rng.lognormal(-0.1, 0.15)
    passage["pause"] = drawn[:, 1] * rng.lognormal(0, 0.3)
    return passage


def times_of(passage: Transcript) -> tuple[Times, Times]:
    duration = passage["duration"].astype(float)
    start = np.concatenate([[0], np.cumsum(duration[:-1] + passage["pause"][:-1])])
    return start, start + duration


def _placed(passage: Transcript) -> tuple[Hypotheses, Times, Times]:
    return Hypotheses.on_one_path(passage["word"].tolist()), *times_of(passage)


def recogniser_writing(passage: Transcript, rng: np.random.Generator) -> tuple[list[int], list[int]]:
    """Synthetic marks and capitals, of a recogniser that errs much as the real ones in the corpora do."""
    marks, size = likeliest(passage["mark"]), len(passage)
    faults = rng.uniform(0.4, 1.3)
    draw, comma, ends = rng.random(size) / faults, marks == Mark.COMMA, marks >= Mark.STOP
    paused = np.nan_to_num(passage["pause"]) > 0.25
    written = marks.copy()
    written[(marks == Mark.NONE) & (draw < np.where(paused, 0.3, 0.02))] = Mark.COMMA
    written[(marks == Mark.NONE) & (draw < np.where(paused, 0.15, 0.008))] = Mark.STOP
    written[comma & (draw < 0.42)] = Mark.STOP
    written[comma & (draw < 0.32)] = Mark.NONE
    written[(marks == Mark.QUESTION) & (draw < 0.55)] = Mark.STOP
    written[(marks == Mark.STOP) & (draw < 0.31)] = Mark.QUESTION
    written[ends & (draw < 0.3)] = Mark.COMMA
    written[ends & (draw < 0.18)] = Mark.NONE
    written[-1] = max(written[-1], Mark.STOP)
    cases = likeliest(passage["case"])
    cases[rng.random(size) < 0.15 * faults] = Case.LOWER
    cases[(cases == Case.LOWER) & (rng.random(size) < 0.008 * faults)] = Case.CAPITAL
    return written.tolist(), cases.tolist()
