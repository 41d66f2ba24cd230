"""Lengths, parts, stock, jobs and plans. Knows no solver and no file."""
