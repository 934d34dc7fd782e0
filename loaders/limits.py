"""What a load may hold. Each limit is far above what users bring, and is tested before the work it guards."""

FILE_BYTES = 2 * 10**9
JSON_BYTES = 250 * 10**6  # JSON is parsed whole, into some ten times its size
UNZIPPED_BYTES = 4 * 10**9
WORKBOOK_BYTES = 10**9  # unzipped
WORKBOOK_CELLS = 25 * 10**6  # of one sheet, up to its last row and column
FILES = 10_000
ROWS = 30 * 10**6
COLUMNS = 5_000
CELLS = 300 * 10**6
ID_LENGTH = 500  # Neo4j cannot index a key of much over 8 kB
TEXT_LENGTH = 1_000_000

MAGNITUDE = 1e12
COORDINATE_M = 1e8
DURATION_DAYS = 366
SPAN_DAYS = 3_660
YEARS = range(1971, 2200)


def size(count: float) -> str:
    return f"{count / 1e9:.3g} GB" if count >= 1e9 else f"{count / 1e6:.3g} MB"
