"""From a file to its tables: which worksheets hold the list, where each header is, and what it says."""
