"""Formats with rival words: lattices, confusion networks and N-best lists."""
