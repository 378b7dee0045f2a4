"""The commands that analyse turns."""
