"""One file with a shop's defaults, materials, stock and jobs, and what a user can do with them."""
