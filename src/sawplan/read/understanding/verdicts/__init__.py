"""What each row is. Nothing here changes a column's role, or reads a length."""
