"""Choosing stations so that round trips can be driven on a limited range."""
