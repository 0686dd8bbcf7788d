"""Grouping whole units into balanced, connected, compact districts."""
