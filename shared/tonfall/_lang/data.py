"""Reading the commented word lists that ship with the services."""

from pathlib import Path


def read_sections(path: Path) -> dict[str, list[str]]:
    """`name: item item ...` gives a name its items; indented lines go on. `#` starts a comment line."""
    return parse_sections(path.read_text(encoding="utf-8"))


def parse_sections(text: str) -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {}
    items: list[str] = []
    for line in text.splitlines():
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if line[0].isspace():
            items += line.split()
        else:
            name, _, rest = line.partition(":")
            items = sections[name] = rest.split()
    return sections
