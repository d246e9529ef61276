"""OR-Library's pmed graphs (J. E. Beasley), whose optimal radii are published (Pullan 2008)."""

import csv
import statistics

import numpy as np
import pytest

from placement import Graph, Request, place


def read_pmed(path):
    (nodes, _, count), *rows = np.loadtxt(path, dtype=int).tolist()
    last_length = {(min(u, v) - 1, max(u, v) - 1): length for u, v, length in rows}
    return Graph.from_links(nodes, list(last_length), list(last_length.values())), count


@pytest.fixture(scope="module")
def instances(shared_data):
    with (shared_data / "pmed" / "optima.csv").open() as table:
        return [
            (*read_pmed(shared_data / "pmed" / f"{row['instance']}.txt"), int(row["optimum"]))
            for row in csv.DictReader(table)
        ]


def test_optimal_proves_every_published_optimum(instances):
    placed = [place(graph, Request("optimal", count, "length")) for graph, count, _ in instances]
    assert [each.radius for each in placed] == [optimum for *_, optimum in instances]
    assert len(placed) == 20 and all(each.optimal for each in placed)


@pytest.mark.parametrize(
    ("method", "limit", "first"),
    [
        ("gonzalez", 1.6, 20),
        ("hochbaum-shmoys", 1.6, 20),
        ("scr", 1.07, 20),
        ("cds", 1.06, 20),
        ("cdsh", 1.06, 20),
        ("cdsh+", 1.03, 5),  # the larger ones would take a minute
    ],
)
def test_a_heuristic_is_on_average_as_good_as_it_is_known_to_be(instances, method, limit, first):
    ratios = []
    for graph, count, optimum in instances[:first]:
        placed = place(graph, Request(method, count, "length"))
        assert placed.lower_bound <= optimum <= placed.radius
        ratios.append(placed.radius / optimum)
    assert statistics.mean(ratios) <= limit
