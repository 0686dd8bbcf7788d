"""A few OpenStreetMap ways, as a file and behind a loopback Overpass and Nominatim."""

import json
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

NODES = {
    1: (7.000, 45.000),
    2: (7.002, 45.000),
    3: (7.004, 45.000),
    4: (7.002, 45.002),
    5: (7.004, 45.002),
    6: (7.003, 45.003),
}
WAYS = {
    10: ([1, 2, 3], {"highway": "primary", "maxspeed": "30 mph", "name": "High Street"}),
    11: ([2, 4], {"highway": "residential", "oneway": "-1"}),
    12: ([4, 6, 5], {"highway": "residential"}),
    13: ([3, 5], {"highway": "footway"}),
}
_RING = [[6.999, 44.999], [7.005, 44.999], [7.005, 45.004], [6.999, 45.004], [6.999, 44.999]]
PLACE = {
    "place_id": 1,
    "osm_type": "relation",
    "osm_id": 1,
    "importance": 0.5,
    "lat": "45.001",
    "lon": "7.002",
    "display_name": "Sampleton",
    "boundingbox": ["44.999", "45.004", "6.999", "7.005"],
    "geojson": {"type": "Polygon", "coordinates": [_RING]},
}


def osm_xml(nodes=NODES, ways=WAYS, relations=None, nodes_last=False):
    """A node is (lon, lat) or (lon, lat, tags), and a relation is (members, tags).

    A member is a role, a type and an id.
    """

    def element(kind, attributes, children, tags):
        inner = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        return f"<{kind} {attributes}>{''.join(children)}{inner}</{kind}>"

    parts = [
        [
            element("node", f'id="{n}" lon="{x:.7f}" lat="{y:.7f}"', (), dict(*tags))
            for n, (x, y, *tags) in nodes.items()
        ],
        [
            element("way", f'id="{way}"', (f'<nd ref="{node}"/>' for node in refs), tags)
            for way, (refs, tags) in ways.items()
        ],
    ][:: -1 if nodes_last else 1]
    for own, (members, tags) in (relations or {}).items():
        listed = (
            f'<member role="{role}" type="{kind}" ref="{ref}"/>' for role, kind, ref in members
        )
        parts.append([element("relation", f'id="{own}"', listed, tags)])
    return f'<osm version="0.6">{"".join(map("".join, parts))}</osm>'.encode()


def restriction(kind, first, via, last, **tags):
    """`via` is a node, or a list of ways."""
    between = (
        [("via", "way", way) for way in via] if isinstance(via, list) else [("via", "node", via)]
    )
    members = [("from", "way", first), *between, ("to", "way", last)]
    return members, {"type": "restriction", **({"restriction": kind} if kind else {}), **tags}


def overpass_json(nodes=NODES, ways=WAYS, relations=None, **more):
    elements = [
        {"type": "node", "id": n, "lon": round(x, 7), "lat": round(y, 7), "tags": dict(*tags)}
        for n, (x, y, *tags) in nodes.items()
    ]
    elements += [
        {"type": "way", "id": w, "nodes": refs, "tags": t} for w, (refs, t) in ways.items()
    ]
    for own, (members, tags) in (relations or {}).items():
        listed = [dict(zip(("role", "type", "ref"), member)) for member in members]
        elements.append({"type": "relation", "id": own, "members": listed, "tags": tags})
    return json.dumps({"elements": elements, **more}).encode()


def answer_query(query, nodes, ways, relations):
    """What Overpass gives for a union of tag filters in polygons, with `>` for their parts."""
    found = {"way": {}, "relation": {}}
    statements = re.findall(r'(way|relation)((?:\[[^]]*\])*)\(poly:"([^"]*)"\)', query)
    assert statements, query

    def nodes_of(kind, parts):
        if kind == "way":
            return parts
        return [
            n for _, own, ref in parts for n in (ways.get(ref, [()])[0] if own == "way" else [ref])
        ]

    for kind, filters, corners in statements:
        for own, (parts, tags) in {"way": ways, "relation": relations}[kind].items():
            places = [nodes[n][:2] for n in nodes_of(kind, parts) if n in nodes]
            if _passes(tags, filters) and any(_is_inside(xy, corners) for xy in places):
                found[kind][own] = (parts, tags)
    wanted = set()
    if ">;" in query:
        members = [member for parts, _ in found["relation"].values() for member in parts]
        found["way"].update(
            {ref: ways[ref] for _, kind, ref in members if kind == "way" and ref in ways}
        )
        wanted = {
            n
            for kind, own in found.items()
            for parts, _ in own.values()
            for n in nodes_of(kind, parts)
        }
    return overpass_json({n: nodes[n] for n in nodes if n in wanted}, *found.values())


def _passes(tags, filters):
    def holds(key, test, value):
        if key not in tags:
            return test.startswith("!")
        matches = re.search(value, tags[key]) if "~" in test else not test or tags[key] == value
        return bool(matches) != test.startswith("!")

    return all(holds(*each) for each in re.findall(r'\["([^"]*)"(?:(!?[=~])"([^"]*)")?\]', filters))


def _is_inside(xy, corners):
    numbers = list(map(float, corners.split()))
    ring = list(zip(numbers[1::2], numbers[::2]))
    crossings = sum(
        (y1 > xy[1]) != (y2 > xy[1]) and xy[0] < x1 + (xy[1] - y1) * (x2 - x1) / (y2 - y1)
        for (x1, y1), (x2, y2) in zip(ring, [*ring[1:], ring[0]])
    )
    return crossings % 2 == 1


class Server(ThreadingHTTPServer):
    """Answers with each of `script` in turn, a status and a body, and after that properly."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.script, self.requests, self.times, self.queries = [], [], [], []
        self.data = (NODES, WAYS, {})
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(json.dumps([PLACE] if "Sampleton" in self.path else []).encode())

    def do_POST(self):
        (query,) = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"]
        self.server.queries.append(query)
        self._answer(answer_query(query, *self.server.data))

    def _answer(self, proper):
        self.server.requests.append((self.path, self.headers["User-Agent"]))
        self.server.times.append(time.monotonic())
        status, body, *headers = self.server.script.pop(0) if self.server.script else (200, proper)
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(*headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def harbour_town():
    """Nodes, ways and relations with one of everything that the travel model reads."""
    nodes = {
        10 * row + column: (7 + 0.002 * column, 45 + 0.002 * row)
        for row in range(1, 4)
        for column in range(4)
    }
    nodes[21] = (*nodes[21], {"highway": "traffic_signals"})
    nodes.update(
        {1: (7.001, 45.006, {"barrier": "bollard"}), 2: (7.008, 45.002), 3: (7.009, 45.003)}
    )
    ways = {
        1: ([10, 11], {"highway": "primary", "maxspeed:forward": "50", "maxspeed:backward": "30"}),
        2: ([11, 12], {"highway": "primary"}),
        3: ([12, 13], {"highway": "motorway"}),
        4: ([20, 21, 22, 23], {"highway": "residential", "junction": "roundabout", "oneway": "no"}),
        5: ([30, 1, 31, 32], {"highway": "residential"}),
        6: ([32, 33], {"highway": "cycleway", "foot": "yes"}),
        7: ([10, 20, 30], {"highway": "tertiary", "oneway": "-1", "oneway:bicycle": "no"}),
        8: ([11, 21], {"highway": "service"}),
        9: ([21, 31], {"highway": "footway", "bicycle": "yes"}),
        10: ([12, 22], {"highway": "secondary"}),
        11: ([22, 32], {"highway": "unclassified", "access": "agricultural"}),
        12: ([13, 23, 33], {"highway": "track", "motorcar": "yes"}),
        13: ([13, 2], {"route": "ferry", "duration": "0:10"}),
        14: ([2, 3], {"highway": "residential"}),
        15: ([2, 3, 33], {"railway": "rail"}),
    }
    relations = {
        1: restriction("no_left_turn", 2, 12, 10),
        2: restriction("no_left_turn", 1, [2], 10),
    }
    return nodes, ways, relations
