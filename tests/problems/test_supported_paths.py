"""A thinned network keeps every path that is shortest under some weight."""

import shutil
from itertools import pairwise, permutations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_pad import MultiModalTSP, load_front
from pymoo_pad._cli.main import main
from pymoo_pad._problems.multimodal.path_choices import choices_between

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore:some places are joined")]
STORED = Path(__file__).parents[1] / "stored"
#: More than any path costs here, so that several costs fit in one integer as its digits.
BASE = 10**4


def hull_corners(graph, a, b):
    """Return the costs (x, y) at the corners of the convex hull of the paths from a to b.

    This is the dichotomic scheme on networkx's Dijkstra, in exact integers.
    """

    def shortest(x_weight, y_weight):
        """Return the costs of the best path under the weights. Ties go to x, and then to y."""

        def packed(edge):
            weighted = x_weight * edge["x"] + y_weight * edge["y"]
            return (weighted * BASE + edge["x"]) * BASE + edge["y"]

        def length(tail, head, parallel_edges):
            return min(map(packed, parallel_edges.values()))

        total = nx.dijkstra_path_length(graph, a, b, length)
        return total // BASE % BASE, total % BASE

    def between(left, right):
        middle = shortest(left[1] - right[1], right[0] - left[0])
        if middle in (left, right):
            return []
        return [*between(left, middle), middle, *between(middle, right)]

    left, right = shortest(1, 0), shortest(0, 1)
    if left == right:
        return {left}
    return {left, right, *between(left, right)}


def possible_costs(graph, path):
    """Return all costs (x, y) that a list of junctions can have, by any of its parallel roads."""
    totals = {(0, 0)}
    for tail, head in pairwise(path):
        edges = graph[tail][head].values()
        totals = {(x + edge["x"], y + edge["y"]) for x, y in totals for edge in edges}
    return totals


@given(st.integers(0, 10**6), st.sampled_from([3, 40]), st.booleans())
def test_every_corner_of_every_pairs_hull_is_a_choice(seed, high, is_two_way):
    """The roads include free ones, parallel ones, loops, ties, and a junction out of reach."""
    rng = np.random.default_rng(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7)).to_directed()
    arcs = np.array([*grid.edges, *list(grid.edges)[::9], (3, 3), (49, 0)])
    costs = rng.integers(0, high, (len(arcs), 2))
    if is_two_way:
        arcs = np.vstack([arcs, arcs[:, ::-1]])
        costs = np.vstack([costs, costs])
    graph = nx.MultiDiGraph()
    for (a, b), (x, y) in zip(arcs.tolist(), costs.tolist(), strict=True):
        graph.add_edge(a, b, x=x, y=y)
    stops = [0, 24, 48, 6]
    choices, paths = choices_between(stops, 50, arcs, costs.astype(float), max_paths=2)
    for a, b in permutations(range(4), 2):
        numbers = choices.first[a, b] + np.arange(choices.counts[a, b])
        assert hull_corners(graph, stops[a], stops[b]) <= set(map(tuple, choices.costs[numbers]))
        for choice in numbers:
            label = choices.labels[choice]
            path = paths[label] if label > 0 else paths[-label][::-1]
            assert (path[0], path[-1]) == (stops[a], stops[b])
            assert tuple(choices.costs[choice]) in possible_costs(graph, path.tolist())


@pytest.mark.filterwarnings("error:.*not among the problem's")
def test_a_front_and_a_checkpoint_without_the_supported_paths_open(tmp_path, capsys):
    """The stored files stand for users' files: never regenerate them."""
    roads = STORED / "grid.csv"
    stops = STORED / "grid-stops.txt"
    front = STORED / "front-thinned.csv"
    problem = MultiModalTSP.from_network(roads, stops, max_paths=3)
    assert problem._model.choices.counts.max() > 3
    saved = np.loadtxt(front, delimiter=",", skiprows=1, usecols=(0, 1))
    assert np.array_equal(problem.evaluate(load_front(front, problem)), saved)

    checkpoint = shutil.copy(STORED / "checkpoint-1-thinned.npz", tmp_path)
    network = [str(roads), "--network", "--stops", str(stops), "--max-paths", "3"]
    resume = ["--checkpoint", checkpoint, "--resume", "--out", str(tmp_path / "front.csv")]
    assert main(["solve", *network, *resume, "--generations", "1"]) == 0
    assert f"resuming with {len(saved)} routes" in capsys.readouterr().err
