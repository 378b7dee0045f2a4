"""Formats that mostly hold one path of words, with their times."""
