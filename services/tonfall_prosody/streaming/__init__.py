"""The stage's part in a live stream."""
