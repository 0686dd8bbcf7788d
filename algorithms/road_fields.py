"""The fields of Allocus's own road layers. Other makers' are in `road_formats`."""

# GDAL's OpenStreetMap driver packs most tags into this one field.
PACKED_TAGS = "other_tags"

# The travel model. These are a stored format, described in docs/travel.md. Each name fits a
# Shapefile's ten letters.
ROAD_ID = "road_id"
SPEED, SPEED_BACK = "speed_kph", "speed_back"
DELAY_FORWARD, DELAY_BACK = "delay_fwd", "delay_back"
JUNCTION_DELAY, TURN_DELAY, START_DELAY = "junction_s", "turn_s", "start_s"
DRIVE_SIDE = "drive_side"
ACCESS_ONLY, BLOCKED_AT, TURN_RULES = "no_through", "blocked_at", "turn_rules"
BY_HOUR, TIME_BASIS = "by_hour", "time_basis"

LAYOUT_FIELDS = ("length", PACKED_TAGS, ROAD_ID, ACCESS_ONLY, BLOCKED_AT, TURN_RULES, TIME_BASIS)
SPEED_FIELDS = (
    *(SPEED, SPEED_BACK, DELAY_FORWARD, DELAY_BACK),
    *(JUNCTION_DELAY, TURN_DELAY, START_DELAY, DRIVE_SIDE),
)
# What a table of turns names roads by, if no field is chosen.
ROAD_ID_FIELDS = (ROAD_ID, "id", "link_id", "edge_id", "gid", "objectid", "osm_id", "osmid")
