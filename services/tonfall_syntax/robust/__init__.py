"""Clauses for any input: full parses where the grammar has them, and fragments elsewhere."""
