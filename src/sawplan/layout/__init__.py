"""The one place where a plan becomes geometry, and the check of that geometry."""
