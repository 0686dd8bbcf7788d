"""Serving flows that each need an open site in every one of several sets."""
