"""A DRS as boxes to read."""

from collections.abc import Sequence

from tonfall.turn import Condition, Decision, Semantics


def _condition(condition: Condition) -> str:
    name = condition.predicate.replace(" ", "_") + (f"/{condition.reading}" if condition.reading else "")
    return f"{name}({', '.join(condition.arguments)})" + (f": {condition.scope}" if condition.scope else "")


def _frame(label: str, head: Sequence[str], body: Sequence[str]) -> list[str]:
    width = max(len(line) for line in (label + " ", *head, *body))
    rows = [[f"│ {line:<{width}} │" for line in part] for part in (head, body)]
    rule = [f"├{'─' * (width + 2)}┤"] if head else []
    return [f"┌ {label + ' ':─<{width + 1}}┐", *rows[0], *rule, *rows[1], f"└{'─' * (width + 2)}┘"]


def _box(semantics: Semantics, label: str) -> list[str]:
    head = [
        " ".join([referent.id, referent.kind, *(f"{k}={v}" for k, v in referent.features.items())])
        for referent in semantics.referents
        if referent.box == label
    ]
    return _frame(label, head, [_condition(c) for c in semantics.conditions if c.box == label])


def _decision(decision: Decision) -> str:
    rival = "" if decision.rival is None else f" against word {decision.rival}"
    runner_up = f", else {decision.runner_up}" if decision.runner_up else ""
    evidence = f"{decision.kind} {decision.score:.2f} of word {decision.word}{rival}"
    return f"decided: {decision.reading} ({decision.probability:.2f}{runner_up}) by {evidence}"


def render_boxes(semantics: Semantics) -> str:
    """One frame for each box, then the constraints on their scope, and what else the DRS records."""
    labels = dict.fromkeys(condition.box for condition in semantics.conditions)
    lines = [line for label in labels for line in _box(semantics, label)]
    if semantics.constraints:
        lines.append("scope: " + ", ".join(f"{box} ≤ {hole}" for box, hole in semantics.constraints))
    lines += [f"presupposed: {taken.kind}({taken.about})" for taken in semantics.presuppositions]
    lines += [_decision(decision) for decision in semantics.decisions]
    lines += [f"no meaning: words {first} to {end - 1}" for first, end in semantics.gaps]
    return "\n".join(lines)
