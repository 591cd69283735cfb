"""The largest tables that are read. Each is checked before the memory is asked for."""

MOST_BYTES = 500_000_000  # unpacked
MOST_CELLS = 100_000_000
MOST_REGIONS = 20_000
MOST_YEARS = 100
MOST_REGION_DAYS = 50_000_000
LARGEST_COUNT = 10**11
