"""From OpenStreetMap to one road layer."""
