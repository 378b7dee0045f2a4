"""The semantics stage: an underspecified discourse representation structure for each German segment."""

from tonfall_semantics.boxes import render_boxes
from tonfall_semantics.stage import stage

__all__ = ["render_boxes", "stage"]
