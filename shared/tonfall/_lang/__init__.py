"""What the stages share of a language."""
