"""A page for each place, with all its diseases, and the list of these pages."""
