"""The lists in `data/markup.txt`."""

from functools import cache

from tonfall_ingest.language import shared_lists


@cache
def listed(name: str) -> frozenset[str]:
    return frozenset(shared_lists("markup")[name])
