"""The nowcast of a source, and its place among the repairs."""
