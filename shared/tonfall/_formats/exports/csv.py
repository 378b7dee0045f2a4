"""A table with a row for each word (RFC 4180)."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

from tonfall._formats.views.decisions import one_line, written_words
from tonfall.turn import Turn

_MOODS = ("statement", "question", "continuation")
_COLUMNS = (
    "turn", "reference", "speaker", "index", "word", "normal", "written", "start", "end", "posterior",
    "boundary", "accent", *_MOODS, "clause", "segment", "act", "act_class",
)  # fmt: skip
# A German spreadsheet starts a new cell at a semicolon.
_FORMULA = re.compile(r"""(?:^|(?<=;))(?=[\s"]*[-=+@－＝＋＠])""")

Row = dict[str, str | float | None]


def write(turns: Sequence[Turn]) -> str:
    table = csv.DictWriter(file := io.StringIO(), _COLUMNS)
    table.writeheader()
    for number, turn in enumerate(turns, 1):
        for row in _rows(turn):
            row |= {"turn": number, "reference": turn.reference, "speaker": turn.speaker}
            table.writerow(
                {name: _without_formula(v) if isinstance(v, str) else v for name, v in row.items()}
            )
    return file.getvalue()


def _rows(turn: Turn) -> Iterator[Row]:
    posteriors = {edge.id: edge.posterior for edge in turn.graph.edges} if turn.graph else {}
    clauses, segments = (
        {place: number for number, span in enumerate(spans) for place in range(*span)}
        for spans in ([one.span for one in turn.clauses], [one.span for one in turn.segments])
    )
    for place, (word, written) in enumerate(zip(turn.words, written_words(turn), strict=True)):
        segment = turn.segments[segments[place]] if segments else None
        yield {
            "index": place,
            "written": written,
            **{
                name: getattr(word, name) for name in ("word", "normal", "start", "end", "boundary", "accent")
            },
            **{name: getattr(word.mood, name, None) for name in _MOODS},
            "posterior": posteriors.get(word.edge),
            "clause": clauses.get(place),
            "segment": segments.get(place),
            **{name: getattr(segment, name, None) for name in ("act", "act_class")},
        }


def _without_formula(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking text for a formula."""
    return _FORMULA.sub("'", one_line(text))
