"""The syntax service."""
