"""The generated example town."""
