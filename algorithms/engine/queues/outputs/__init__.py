"""The layer, numbers and the report."""
