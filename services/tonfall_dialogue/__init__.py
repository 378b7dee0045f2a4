"""The dialogue stage: units and their acts, dates and times, what was agreed, and what to ask back."""

from tonfall_dialogue.stage import stage

__all__ = ["stage"]
