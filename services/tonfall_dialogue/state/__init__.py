"""The dialogue's memory: the date in focus, and what was proposed, refused and agreed."""
