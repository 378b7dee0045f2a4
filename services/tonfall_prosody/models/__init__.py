"""The models that score words. `protocol` says what one is, and `choice` finds it by name."""
