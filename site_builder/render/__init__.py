"""Results in, pages and data files out. Computes no statistics."""
