"""The commands that run and watch the services."""
