"""From the cells of rows that are parts, to parts. A row whose cells cannot be read becomes a bad one."""
