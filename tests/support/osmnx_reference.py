"""Run on the runtime's packages: save an OSMnx graph every way, with networkx's costs on it."""

import json
import random
import sys
from pathlib import Path

import networkx as nx
import osmnx as ox


def main(source, folder):
    graph = ox.graph_from_xml(source, retain_all=True)
    graph.remove_edges_from([e for e in graph.edges if "highway" not in graph.edges[e]])
    graph.remove_nodes_from(list(nx.isolates(graph)))
    graph = ox.add_edge_travel_times(ox.add_edge_speeds(graph, fallback=30))
    ox.save_graph_geopackage(graph, folder / "directed.gpkg", directed=True)
    ox.save_graph_geopackage(graph, folder / "undirected.gpkg")
    ox.save_graphml(graph, folder / "graph.graphml")
    ox.save_graphml(ox.project_graph(graph), folder / "projected.graphml")
    nodes = random.Random(0).sample(sorted(graph), 40)
    reference = {"nodes": {node: [graph.nodes[node][axis] for axis in "xy"] for node in nodes}}
    for weight in ("length", "travel_time"):
        found = {node: nx.shortest_path_length(graph, node, weight=weight) for node in nodes}
        reference[weight] = [[a, b, found[a][b]] for a in nodes for b in nodes if b in found[a]]
    (folder / "reference.json").write_text(json.dumps(reference))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
