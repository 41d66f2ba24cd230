"""Reading a list: a file's bytes become a `grid`, `guess` finds its `Mapping`, and `apply` makes parts by that."""
