"""What a user would script with igraph and NetworKit, timed without its loading.

usage: peers.py cliques|decompose FOLDER. The question comes as JSON on standard input; the answer is JSON.
"""

import csv
import ctypes
import ctypes.util
import json
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import igraph
import networkit
import numpy as np

EARTH_RADIUS = 6371008.8
INCLUSIVE = 1 + 1e-9

# Says of two arrays of nodes, element by element and with broadcasting, whether they are similar.
Similar = Callable[[Any, Any], Any]


def read(folder: Path) -> tuple[list[dict[str, str]], Any]:
    with open(folder / "nodes.csv", encoding="utf-8") as file:
        nodes = list(csv.DictReader(file))
    number = {node["id"]: i for i, node in enumerate(nodes)}
    with open(folder / "edges.csv", encoding="utf-8") as file:
        edges = [
            (number[edge["source"]], number[edge["target"]])
            for edge in csv.DictReader(file)
            if edge["source"] in number and edge["target"] in number
        ]
    return nodes, igraph.Graph(len(nodes), edges).simplify()


def by_distance(nodes: list[dict[str, str]], metres: float) -> Similar:
    lat, lon = (
        np.radians([float(node[axis] or "nan") for node in nodes])
        for axis in ("lat", "lon")
    )
    axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    chord = 2 * np.sin(metres * INCLUSIVE / EARTH_RADIUS / 2)
    return lambda u, v: sum((axis[u] - axis[v]) ** 2 for axis in axes) <= chord**2


def by_keywords(nodes: list[dict[str, str]], similarity: float) -> Similar:
    lists = [list(filter(None, node["keywords"].split(";"))) for node in nodes]
    bit = {
        word: i for i, word in enumerate({word for words in lists for word in words})
    }
    blocks = np.zeros((len(bit) // 64 + 1, len(nodes)), np.uint64)
    for i, words in enumerate(lists):
        for word in words:
            blocks[bit[word] // 64, i] |= np.uint64(1 << bit[word] % 64)
    sizes = np.bitwise_count(blocks).sum(axis=0)

    def similar(u: Any, v: Any) -> Any:
        both: Any = sum(np.bitwise_count(b[u] & b[v]).astype(int) for b in blocks)
        either = sizes[u] + sizes[v] - both
        return (both > 0) & (both * INCLUSIVE >= similarity * either)

    return similar


def cores(graph: Any, k: int) -> Any:
    kept = np.flatnonzero(np.array(graph.coreness()) >= k)
    return graph.induced_subgraph(kept.tolist()).decompose() if len(kept) else []


def count_maximal(sets: Iterable[frozenset[int]]) -> int:
    holders: dict[int, list[frozenset[int]]] = defaultdict(list)
    count = 0
    for members in sorted(sets, key=len, reverse=True):
        rarest = min(members, key=lambda node: len(holders[node]))
        if all(not members <= other for other in holders[rarest]):
            count += 1
            for node in members:
                holders[node].append(members)
    return count


def cliques(folder: Path, question: dict[str, Any]) -> dict[str, float]:
    """Peels, lists the maximal cliques of each part's similarity graph, and peels each of those."""
    nodes, graph = read(folder)
    k, edges = question["k"], np.array(graph.get_edgelist())
    if question["similarity"]:
        similar = by_keywords(nodes, question["similarity"])
    else:
        similar = by_distance(nodes, question["distance"])
    start = time.perf_counter()
    kept = igraph.Graph(len(nodes), edges[similar(edges[:, 0], edges[:, 1])])
    kept.vs["node"] = range(len(nodes))
    found: set[frozenset[int]] = set()
    for part in cores(kept, k):
        members = np.array(part.vs["node"])
        pairs = np.argwhere(np.triu(similar(members[:, None], members), 1))
        for clique in igraph.Graph(len(members), pairs).maximal_cliques(min=k + 1):
            inside = cores(part.induced_subgraph(clique), k)
            found.update(frozenset(core.vs["node"]) for core in inside)
    count = count_maximal(found)
    return {"ms": (time.perf_counter() - start) * 1000, "communities": count}


def trussness(graph: Any) -> Callable[[], int]:
    """igraph's truss decomposition has no Python binding, so this calls the C library."""
    library = ctypes.CDLL(ctypes.util.find_library("igraph"))
    library.igraph_vector_int_max.restype = ctypes.c_int64
    ends = np.array(graph.get_edgelist(), np.int64)
    vector, built, result = (ctypes.create_string_buffer(1024) for _ in range(3))
    data, size = ends.ctypes.data_as(ctypes.c_void_p), ctypes.c_int64(ends.size)
    library.igraph_vector_int_init_array(vector, data, size)
    library.igraph_create(built, vector, ctypes.c_int64(graph.vcount()), False)
    library.igraph_vector_int_init(result, ctypes.c_int64(0))

    def largest() -> int:
        library.igraph_trussness(built, result)
        return int(library.igraph_vector_int_max(result))

    return largest


def timed(largest: Callable[[], int]) -> dict[str, float]:
    laps = []
    for _ in range(3):
        start = time.perf_counter()
        value = largest()
        laps.append((time.perf_counter() - start) * 1000)
    return {"ms": statistics.median(laps), "largest": value}


def decompose(folder: Path) -> dict[str, dict[str, float]]:
    _, graph = read(folder)
    twin = networkit.Graph(graph.vcount())
    for source, target in graph.get_edgelist():
        twin.addEdge(source, target)
    return {
        "igraph-core": timed(lambda: max(graph.coreness())),
        "networkit-core": timed(
            lambda: networkit.centrality.CoreDecomposition(twin).run().maxCoreNumber()
        ),
        "igraph-truss": timed(trussness(graph)),
    }


if __name__ == "__main__":
    if sys.argv[1] == "cliques":
        print(json.dumps(cliques(Path(sys.argv[2]), json.load(sys.stdin))))
    else:
        print(json.dumps(decompose(Path(sys.argv[2]))))
