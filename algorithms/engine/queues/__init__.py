"""Sizing stations by queueing theory."""
