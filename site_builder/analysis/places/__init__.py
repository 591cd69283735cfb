"""What is known of a place across all sources, and how much is going around there."""
