"""All that can be done to a kept job, whether a folder or a shop keeps it."""
