"""A file's bytes become numbered rows of text cells, whatever the file was saved as."""
