"""Tonfall."""
