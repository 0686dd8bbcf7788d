"""Trips between places, from a gravity model or a table."""
