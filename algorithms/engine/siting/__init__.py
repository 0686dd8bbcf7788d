"""Choosing sites to serve demand points."""
