"""What is estimated for each region, and how regions compare."""
