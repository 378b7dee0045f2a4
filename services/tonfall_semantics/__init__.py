"""The semantics service."""
