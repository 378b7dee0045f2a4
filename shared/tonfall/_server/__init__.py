"""What makes a service of a stage: its HTTP face and its queue worker."""
