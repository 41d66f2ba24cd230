"""Solvers. They see whole numbers with kerf and trim folded in, and know no file and no drawing."""
