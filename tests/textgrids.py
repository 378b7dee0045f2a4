"""A builder for TextGrids."""


def textgrid(*, short=False, **tiers):
    """Each tier is a list of (start, end, label) or of (time, label)."""

    def entries(**values):
        for name, value in values.items():
            shown = '"' + value.replace('"', '""') + '"' if isinstance(value, str) else value
            yield f"{shown}" if short else f"    {name} = {shown}"

    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *entries(xmin=0, xmax=9)]
    lines += (
        ["<exists>", str(len(tiers))] if short else ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    )
    for number, (name, marks) in enumerate(tiers.items(), 1):
        keys = ("xmin", "xmax", "text") if len(marks[0]) == 3 else ("number", "mark")
        lines += [] if short else [f"  item [{number}]:"]
        kind = "IntervalTier" if len(keys) == 3 else "TextTier"
        lines += entries(**{"class": kind}, name=name, xmin=0, xmax=9, size=len(marks))
        for place, mark in enumerate(marks, 1):
            lines += [] if short else [f"    intervals [{place}]:"]
            lines += entries(**dict(zip(keys, mark, strict=True)))
    return "\n".join(lines) + "\n"
