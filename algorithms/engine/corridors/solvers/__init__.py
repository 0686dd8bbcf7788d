"""The rule as cover sets."""
