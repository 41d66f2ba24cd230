"""Limits far above real use. Beyond them a file is refused before it can fill the memory."""

LARGEST_FILE = 50 * 2**20
LARGEST_UNPACKED = 250 * 2**20  # of a workbook
MOST_ROWS = 1_000_000
MOST_COLUMNS = 1000
MOST_CELLS = 20_000_000
LONGEST_CELL = 1000  # characters, in a column that is used
HEADER_WITHIN = 200  # rows from the top
