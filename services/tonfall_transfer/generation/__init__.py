"""English text from a transferred tree."""
