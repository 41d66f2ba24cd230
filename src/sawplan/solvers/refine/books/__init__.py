"""Ruin and recreate on books: sheets with a height, which take so many of each part and one cycle of the saw."""
