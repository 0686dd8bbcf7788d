"""Maximal covering and set covering."""
