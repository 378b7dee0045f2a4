"""What a Markdown parser makes of the exports for reading."""

from markdown_it import MarkdownIt

from tonfall import export

_PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])


def _texts(turns, name, blocks):
    tokens = _PARSER.parse(export(turns, name).decode())
    assert {token.tag for token in tokens} <= {"", *blocks}
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {part.tag or part.type for parts in inline for part in parts} <= {"text", "strong", "em"}
    return ["".join(part.content for part in parts) for parts in inline]


def markdown_paragraphs(turns):
    return _texts(turns, "markdown", ["p"])


def markdown_rows(turns):
    """Of the questions' table, without its head."""
    cells = _texts(turns, "questions", ["table", "thead", "tbody", "tr", "th", "td"])
    return [cells[first : first + 5] for first in range(5, len(cells), 5)]
