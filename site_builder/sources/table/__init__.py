"""The one reader of users' tables: bytes, a grid of cells, its layout, records, regions."""
