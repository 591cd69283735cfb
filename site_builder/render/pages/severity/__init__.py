"""The page on the infection fatality rate."""
