"""ELAN's annotation format, EAF 3.0. Scores depend on their word, and acts on their segment."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tonfall._formats.views.decisions import one_line
from tonfall._formats.views.tiers import Tier, tiers_of
from tonfall._formats.views.timeline import milliseconds
from tonfall.turn import Turn

_DOCUMENT = {
    "AUTHOR": "Tonfall",
    "DATE": "1970-01-01T00:00:00Z",  # required; the real one would make each export differ
    "FORMAT": "3.0",
    "VERSION": "3.0",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}
_ASSOCIATION = "Symbolic_Association"
_TYPES = {
    "aligned": {"TIME_ALIGNABLE": "true"},
    "dependent": {"TIME_ALIGNABLE": "false", "CONSTRAINTS": _ASSOCIATION},
}


def write(turns: Sequence[Turn]) -> str:
    document = Element("ANNOTATION_DOCUMENT", _DOCUMENT)
    header = SubElement(document, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    order, annotations = SubElement(document, "TIME_ORDER"), _Annotations()
    document.extend([annotations.tier(tier) for tier in tiers_of(turns)])
    for number, (time, annotation, side) in enumerate(sorted(annotations.slots, key=lambda s: s[0]), 1):
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=f"ts{number}", TIME_VALUE=str(milliseconds(time)))
        annotation.set(side, f"ts{number}")
    SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(len(annotations.ids))
    for name, facts in _TYPES.items():
        SubElement(document, "LINGUISTIC_TYPE", facts, LINGUISTIC_TYPE_ID=name, GRAPHIC_REFERENCES="false")
    SubElement(document, "CONSTRAINT", STEREOTYPE=_ASSOCIATION, DESCRIPTION="One for a parent annotation")
    indent(document, "    ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(document, encoding="unicode")}\n'


class _Annotations:
    def __init__(self) -> None:
        self.ids: dict[tuple[str | None, int, int], str] = {}
        """By tier, start and end."""
        self.slots: list[tuple[int, Element, str]] = []
        """Each annotation has its own two, so that moving one in ELAN moves no other."""

    def tier(self, tier: Tier) -> Element:
        parents = [self.ids.get((tier.parent, one.start, one.end), "") for one in tier.stretches]
        element = Element("TIER", TIER_ID=tier.name, LINGUISTIC_TYPE_REF="aligned")
        if dependent := tier.parent if all(parents) else None:
            element.attrib |= {"LINGUISTIC_TYPE_REF": "dependent", "PARENT_REF": dependent}
        if tier.speaker:
            element.set("PARTICIPANT", one_line(tier.speaker))
        for one, parent in zip(tier.stretches, parents, strict=True):
            name = self.ids[tier.name, one.start, one.end] = f"a{len(self.ids) + 1}"
            holder = SubElement(element, "ANNOTATION")
            if dependent:
                annotation = SubElement(holder, "REF_ANNOTATION", ANNOTATION_ID=name, ANNOTATION_REF=parent)
            else:
                annotation = SubElement(holder, "ALIGNABLE_ANNOTATION", ANNOTATION_ID=name)
                self.slots.append((one.start, annotation, "TIME_SLOT_REF1"))
                self.slots.append((one.end, annotation, "TIME_SLOT_REF2"))
            SubElement(annotation, "ANNOTATION_VALUE").text = one.label
        return element
