"""From a line layer to a graph with the user's points on it."""
