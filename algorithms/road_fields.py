"""Field names that a road layer may bring, and that are recognised with no settings."""

# Pairs of start and end node, the most telling first. In an undirected OSMnx export it is
# from/to, and not u/v, that follows the drawn line.
NODE_ID_PAIRS = (("from", "to"), ("u", "v"), ("from_node", "to_node"), ("source", "target"))
# GDAL's OpenStreetMap driver packs most tags into this one field.
PACKED_TAGS = "other_tags"
LAYOUT_FIELDS = (
    *(name for pair in NODE_ID_PAIRS for name in pair),
    *("key", "length", "oneway", "junction", PACKED_TAGS),
)
SPEED_FIELDS = ("speed_kph", "maxspeed", "highway", "fclass")
