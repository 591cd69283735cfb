"""The literature's estimators, as their papers define them."""
