"""Files in, regions and their counts out. Knows no statistics."""
