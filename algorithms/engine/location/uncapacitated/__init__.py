"""Facility location without capacities, on sparse lists. The other models build on it."""
