"""Training the word models, `default`'s and `accurate`'s, on punctuated transcripts."""
