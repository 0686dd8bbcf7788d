"""Reading numbers, ids, dates and times as people write them."""
