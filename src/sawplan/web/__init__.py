"""The page of `sawplan serve`. It shows what `shop` has, and has no rule of its own."""
