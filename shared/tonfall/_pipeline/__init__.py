"""Finding the stages, and running them in one process."""
