"""Layers and numbers."""
