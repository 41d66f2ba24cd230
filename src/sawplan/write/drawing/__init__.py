"""A pattern is drawn once, as shapes. SVG, PDF, DXF and the labels only render them."""
