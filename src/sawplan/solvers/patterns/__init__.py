"""Column generation, for jobs of few sizes in large quantities."""
