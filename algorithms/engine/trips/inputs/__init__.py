"""From the user's tables to pairs of places."""
