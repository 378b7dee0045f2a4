"""The guard, which refuses a translation that changes the facts."""
