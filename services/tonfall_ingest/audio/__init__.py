"""The sound: its level, whether it fits the words, and each utterance's stretch of it."""
