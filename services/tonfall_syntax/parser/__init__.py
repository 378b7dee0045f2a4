"""The chart parser, and what is read from its packed forest: counts, the best trees, and the Turn's trees."""
