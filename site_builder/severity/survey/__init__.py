"""What one survey says about the infection fatality rate."""
