"""The releases that a site keeps itself, of feeds that publish only their latest state."""
