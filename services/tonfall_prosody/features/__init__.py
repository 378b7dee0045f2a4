"""What is measured in the sound, the times and the words, for the models to read."""
