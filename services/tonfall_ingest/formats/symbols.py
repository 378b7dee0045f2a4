"""Kaldi's symbol table, which travels in the same upload as the lattice whose word ids it explains."""

import re

from tonfall_ingest.lattice import Source

# A last row that an arc follows is no row, but the key of an utterance.
_TABLE = re.compile(
    r"<eps>(?<![^\n]<eps>)[ \t]+0[ \t]*(?:\n+\S+[ \t]+\d+[ \t]*$(?!\n\d+[ \t]+\d+[ \t]+\S))++", re.M
)


def split_table(text: str) -> tuple[str, dict[str, str]]:
    """The text with the table's lines left blank, and the table's words by their ids."""
    if not (found := _TABLE.search(text)):
        return text, {}
    columns = found[0].split()
    rest = text[: found.start()] + "\n" * found[0].count("\n") + text[found.end() :]
    return rest, dict(zip(columns[1::2], columns[::2], strict=False))


def look_up(label: str, line: int | None, source: Source) -> str:
    """The word with this id."""
    if label == "0":
        return "<eps>"
    if not source.symbols:
        reason = (
            "the words are numbers that need their symbol table; give words.txt with --symbols, "
            "or append it to the lattice"
        )
        raise source.fault(reason, line)
    if label not in source.symbols:
        reason = f"the symbol table has no id {label[:20]}; use the words.txt that the recogniser used"
        raise source.fault(reason, line)
    return source.symbols[label]
