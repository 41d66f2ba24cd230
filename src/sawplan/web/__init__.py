"""The page of `sawplan serve`. It holds no reading, solving or drawing of its own."""
