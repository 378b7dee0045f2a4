"""What a stage needs."""
