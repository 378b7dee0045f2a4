"""The syntax stage: a unification parser over the word graph, guided by prosody."""

from tonfall_syntax.stage import stage

__all__ = ["stage"]
