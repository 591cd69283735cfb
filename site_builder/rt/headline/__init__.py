"""The headline estimator, which gives the trend."""
