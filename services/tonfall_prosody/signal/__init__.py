"""Accents, boundaries, mood and focus from the signal alone, as it arrives. docs/signal.md has the method."""

from tonfall_prosody.signal.detector import Detector, cues_in

__all__ = ["Detector", "cues_in"]
