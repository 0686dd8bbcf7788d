"""Preparing the runtime for its first run."""
