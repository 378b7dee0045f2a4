"""The transfer stage: English for each German segment."""

from tonfall_transfer.stage import stage

__all__ = ["stage"]
