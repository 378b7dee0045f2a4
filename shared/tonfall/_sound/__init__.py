"""Decoding a sound file, all of it. `tonfall.stage` has the public functions."""
