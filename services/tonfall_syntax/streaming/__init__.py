"""Parsing word by word, for live streams."""
