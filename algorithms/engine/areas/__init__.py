"""Service areas: bands of travel cost round sites."""
