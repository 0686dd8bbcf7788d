"""Travel costs between two sets of places: by road, from a table or in straight lines."""
