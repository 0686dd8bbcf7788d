"""Service days, and the routes of field teams."""
