"""Sizes far above any real file's, past which one is refused before it costs time or memory."""

LISTING_BYTES = 50 * 2**30
"""Policies, movements and the other files that are lists of rows."""
SERIES_BYTES = 100 * 2**20
"""Tables, indices, curves and triangles, which are read whole into memory."""
COLUMNS = 2000
CELL_CHARACTERS = 100_000
LINE_CHARACTERS = 2_000_000
XML_DEPTH = 50
WORKBOOK_BYTES = 2 * 2**30
"""Unpacked."""
WORKBOOK_EXPANSION = 200
"""Unpacked over packed, once past `WORKBOOK_FREE_BYTES`. Real workbooks come to 5 to 30."""
WORKBOOK_FREE_BYTES = 20 * 2**20
WORKBOOK_ROWS = 2**20
TITLE_ROWS = 200
"""Above the header."""
