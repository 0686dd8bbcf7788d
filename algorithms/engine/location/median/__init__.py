"""The p-median and fixed-charge problems."""
