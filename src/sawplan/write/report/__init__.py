"""The report is built once, as data. HTML and PDF only render it, and so do the captions and keys in DXF."""
