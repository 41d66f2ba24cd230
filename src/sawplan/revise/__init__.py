"""From a plan to a changed plan. Nothing here writes a file or knows a shop."""
