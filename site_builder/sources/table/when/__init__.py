"""When each row happened: dates, weeks and day numbers, and the ones that stray."""
