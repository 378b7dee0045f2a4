"""The arithmetic that the stages' models share."""
