"""A module for each screen: its routes, and what its template needs."""
