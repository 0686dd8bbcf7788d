"""Solvers that choose sites, which several families share."""
