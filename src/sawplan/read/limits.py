"""These limits are far above real use. Beyond them a file is refused before it can fill the memory."""

LARGEST_FILE = 50 * 2**20
LARGEST_UNPACKED_WORKBOOK = 250 * 2**20
MOST_ROWS = 1_000_000
MOST_COLUMNS = 1000
MOST_CELLS = 20_000_000
MOST_JSON_OBJECTS = 250_000  # A value of JSON takes many times the memory of a cell.
MOST_JSON_VALUES = 3_000_000
LONGEST_CELL = 1000  # These are characters.
LONGEST_TITLE = 200
MOST_CARRIED_TEXT = 100_000_000  # These are the characters of all parts' fields, with their titles.
HEADER_WITHIN = 200  # A header is sought in so many rows from the top.
LARGEST_DRAWING = 5 * 2**20  # This and the next three are for one part's DXF file.
MOST_DRAWN_ENTITIES = 20_000
MOST_DRAWN_POINTS = 100_000
MOST_CROSSINGS = 10_000
