"""Layers, numbers and the report."""
