"""Stations along corridors: a station at most every so many km, on every way."""
