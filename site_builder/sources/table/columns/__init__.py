"""Which column holds what. A choice that could go either way is left to the user."""
