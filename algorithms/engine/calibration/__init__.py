"""Giving a road layer a travel model, and fitting it to logged trips."""
