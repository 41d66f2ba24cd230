"""Ruin and recreate under simulated annealing: see docs/method.md."""
