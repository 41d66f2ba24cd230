"""Saw files as a saw would read them, to take a job from one or to check our own. No writer uses this code."""
