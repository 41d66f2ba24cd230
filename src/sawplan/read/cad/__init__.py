"""Parts that arrive as DXF drawings."""
