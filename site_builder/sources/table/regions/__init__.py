"""The regions of a table: which they are, their ids, and how they nest."""
