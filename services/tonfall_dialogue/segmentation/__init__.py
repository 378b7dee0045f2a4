"""Cutting a turn into dialogue-act units, which become its segments."""
