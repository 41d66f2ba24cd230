"""From tables to what they mean: a role for each column, a verdict on each row, and the open questions."""
