"""Training the models that hear the sound round known words: `default`'s networks, and `accurate`'s probe."""
