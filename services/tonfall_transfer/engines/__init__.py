"""The ways to translate a segment, and the choice among them."""
