"""Asking back: when a turn or a date cannot be trusted, what to ask, and how to read the answer."""
