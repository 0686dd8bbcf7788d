"""Facility location with capacities and single sourcing."""
