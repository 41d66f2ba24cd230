"""From a checked plan to a folder of files, and back."""
