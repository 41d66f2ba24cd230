"""From bytes to numbered rows of text cells, whatever the file was saved as."""
