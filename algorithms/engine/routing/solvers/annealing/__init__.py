"""Simulated annealing by ruin and recreate, after Christiaens and Vanden Berghe (2020).

Each step removes strings of neighbouring jobs from a few routes, and inserts every job again where
it costs least. Routes always keep every rule. A job that fits nowhere is absent, at a penalty.
"""
