"""A source's usable counts, today and as they stood on earlier days."""
