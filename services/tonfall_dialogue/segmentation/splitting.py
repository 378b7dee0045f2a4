"""Where a clause can be split with no loss to its parse, and the splitting.

The parser does not know where dialogue acts end. It takes a hesitation for the end of the clause before it,
a "ja" for the start of the clause after it, and all that it cannot parse for one clause of fragments.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from tonfall.stage import is_spoken_word
from tonfall.turn import Alternative, Clause, Parse, Tree, Word


def split_points(clause: Clause, words: Sequence[Word], afterthoughts: Collection[str] = ()) -> Iterator[int]:
    """Each is the place of the word after it.

    `afterthoughts` are the first words of the particles that can stand alone after a clause.
    """
    (first, end), tree = clause.span, clause.parse.tree
    if tree is None or clause.parse.status != "full":
        whole = {
            gap for part in (tree.children if tree else ()) for gap in range(part.span[0] + 1, part.span[1])
        }
        yield from (gap for gap in range(first + 1, end) if gap not in whole)
        return
    for particle, following in pairwise(tree.children):
        if particle.function == "head":
            break
        if particle.function != "conjunction" and particle.span[1] <= following.span[0]:
            yield particle.span[1]
    if len(tree.children) > 1 and (last := tree.children[-1]).function == "discourse":
        start = last.span[0]
        if words[start].normal.lower() in afterthoughts and tree.children[-2].span[1] <= start:
            yield start
    if not any(is_spoken_word(word.normal) for word in words[tree.span[1] : end]):
        yield from range(tree.span[1], end)


def split_clauses(clauses: Sequence[Clause], ends: Collection[int], words: Sequence[Word]) -> list[Clause]:
    """The clauses, split at the `ends`, which are split points or their own ends."""
    found: list[Clause] = []
    opening = None  # of hesitations that have been cut off, and open the next clause
    for clause in clauses:
        first, end = clause.span
        cuts = [gap for gap in range(first + 1, end) if gap in ends]
        for start, stop in pairwise([first, *cuts, end]):
            if (
                start > first
                and stop not in ends
                and not any(is_spoken_word(w.normal) for w in words[start:stop])
            ):
                opening = start
                continue
            parse = clause.parse if (start, stop) == clause.span else _part(clause.parse, start, stop)
            found.append(clause.model_copy(update={"span": (opening or start, stop), "parse": parse}))
            opening = None
    return found


def _part(parse: Parse, first: int, end: int) -> Parse:
    """The part with the clause's head keeps its readings; particles have one."""
    if parse.tree is None or (tree := _within(parse.tree, first, end)) is None:
        return Parse(status="none")
    if parse.status == "full" and all(child.function != "head" for child in tree.children):
        return Parse(status="full", readings=1, tree=tree)
    others = [(other.cost, _within(other.tree, first, end)) for other in parse.alternatives]
    alternatives = [
        Alternative(cost=cost, tree=other)
        for cost, other in others
        if other and other.span == tree.span and other != tree
    ]
    return parse.model_copy(update={"tree": tree, "alternatives": alternatives})


def _within(root: Tree, first: int, end: int) -> Tree | None:
    children = [child for child in root.children if first <= child.span[0] and child.span[1] <= end]
    if not children:
        return None
    return root.model_copy(update={"span": (children[0].span[0], children[-1].span[1]), "children": children})
