"""Accents, boundaries, mood and focus from the signal alone, as it arrives. docs/signal.md has the method."""

from tonfall_prosody.signal.detector import Detector

__all__ = ["Detector"]
