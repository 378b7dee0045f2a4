"""Training the live detector."""
