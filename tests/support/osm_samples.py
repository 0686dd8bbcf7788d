"""A few OpenStreetMap ways, as a file and behind a loopback Overpass and Nominatim."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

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


def osm_xml(nodes=NODES, ways=WAYS, nodes_last=False):
    parts = [
        "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in nodes.items()),
        "".join(
            f'<way id="{way}">'
            + "".join(f'<nd ref="{node}"/>' for node in refs)
            + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
            + "</way>"
            for way, (refs, tags) in ways.items()
        ),
    ]
    return f'<osm version="0.6">{"".join(parts[:: -1 if nodes_last else 1])}</osm>'.encode()


def overpass_json(**more):
    nodes = [{"type": "node", "id": n, "lon": x, "lat": y} for n, (x, y) in NODES.items()]
    ways = [
        {"type": "way", "id": w, "nodes": refs, "tags": tags} for w, (refs, tags) in WAYS.items()
    ]
    return json.dumps({"elements": nodes + ways, **more}).encode()


class Server(ThreadingHTTPServer):
    """Answers with each of `script` in turn, a status and a body, and after that properly."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.script, self.requests, self.times, self.queries = [], [], [], []
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(json.dumps([PLACE] if "Sampleton" in self.path else []).encode())

    def do_POST(self):
        self.server.queries.append(self.rfile.read(int(self.headers["Content-Length"])))
        self._answer(overpass_json())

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
