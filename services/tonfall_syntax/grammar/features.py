"""Feature structures as tables of nodes: unification, a canonical form, and the quick check.

A value is an atom (a string) or the number of a node. A node is a dictionary of values with its features
in sorted order, or None for an unbound variable. Two paths that reach one node are re-entrant.
"""

from collections.abc import Hashable, Sequence

Value = str | int
Node = dict[str, Value] | None
Heap = list[Node | Value]
"""Nodes during a unification. A value in a node's place says what that node has become."""

NAME = "*name*"
SLASH = "*slash*"

_CHECKED_DEPTH = 3
_FIELD_BITS = 5


def unify_features(heap: Heap, left: dict[str, Value], right: dict[str, Value]) -> bool:
    """Unify the features that two nodes share. Only `heap` changes, never a dictionary in it."""
    for feature, one in left.items():
        other = right.get(feature, one)
        if one != other and not _unify(heap, one, other):
            return False
    return True


def _unify(heap: Heap, one: Value, other: Value) -> bool:
    one, other = _follow(heap, one), _follow(heap, other)
    if one == other:
        return True
    if isinstance(one, int) and heap[one] is None:
        heap[one] = other
        return True
    if isinstance(other, int) and heap[other] is None:
        heap[other] = one
        return True
    if isinstance(one, str) or isinstance(other, str):
        return False
    left, right = heap[one], heap[other]
    assert isinstance(left, dict) and isinstance(right, dict)
    # Merging before descending makes cyclic structures terminate.
    heap[other] = one
    if not right.keys() <= left.keys():
        heap[one] = dict(sorted((right | left).items()))
    return unify_features(heap, left, right)


def _follow(heap: Heap, value: Value) -> Value:
    while isinstance(value, int):
        node = heap[value]
        if node is None or isinstance(node, dict):
            break
        value = node
    return value


def extract(heap: Heap, roots: Sequence[int], *, negative: bool = False) -> list[Node]:
    """What the roots reach, numbered canonically, the roots first.

    A `negative` table is numbered -1, -2, ... from its end. It can be appended to an ordinary table
    without renumbering either, which is how a constituent meets a rule.
    """
    order = list(roots)
    numbers = {old: ~new if negative else new for new, old in enumerate(order)}
    nodes: list[Node] = []
    for old in order:
        node = heap[old]
        if not isinstance(node, dict):
            nodes.append(None)
            continue
        copy = node.copy()
        for feature, value in node.items():
            if isinstance(value, int):
                value = _follow(heap, value)
                if isinstance(value, str):
                    copy[feature] = value
                    continue
                if value not in numbers:
                    numbers[value] = ~len(order) if negative else len(order)
                    order.append(value)
                copy[feature] = numbers[value]
        nodes.append(copy)
    return nodes[::-1] if negative else nodes


def identity(nodes: list[Node]) -> Hashable:
    """Equal for two extracted tables exactly if they differ only in the names of their variables."""
    return tuple([None if node is None else (*node, *node.values()) for node in nodes])


class QuickCheck:
    """Packs a structure's atoms into two integers, with one bit field for each path.

    Two structures cannot unify if `(bits ^ other_bits) & known & other_known`. Atoms that share a code
    only slip through to the unifier.
    """

    def __init__(self) -> None:
        self._paths: dict[str, _Path] = {}
        self._count = 0

    def signature(self, nodes: list[Node], root: int) -> tuple[int, int]:
        """`known` and `bits`."""
        known = bits = 0
        pending = [(nodes[root], self._paths, 1)]
        for node, paths, depth in pending:
            for feature, value in (node or {}).items():
                if isinstance(value, int):
                    if nodes[value] is None:
                        continue
                    atom = "[]"
                else:
                    atom = value
                if (path := paths.get(feature)) is None:
                    path = paths[feature] = _Path(self._count * _FIELD_BITS)
                    self._count += 1
                if (code := path.codes.get(atom)) is None:
                    code = path.codes[atom] = len(path.codes) << path.shift & path.mask
                known |= path.mask
                bits |= code
                if isinstance(value, int) and depth < _CHECKED_DEPTH:
                    pending.append((nodes[value], path.below, depth + 1))
        return known, bits


class _Path:
    __slots__ = ("below", "codes", "mask", "shift")

    def __init__(self, shift: int) -> None:
        self.shift, self.mask = shift, (1 << _FIELD_BITS) - 1 << shift
        self.codes: dict[str, int] = {}
        self.below: dict[str, _Path] = {}
