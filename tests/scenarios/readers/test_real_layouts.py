"""Third-party files, against figures that were worked out by other means."""

import pytest
from pytest import approx

from scenarios.layouts import link_sensors
from tests.scenarios.making import build


@pytest.mark.parametrize(
    ("name", "nodes", "links", "length_m", "pieces"),
    [
        ("glasgow-subway.geojson", 106, 106, 10_534.4, 1),
        ("berlin-ubahn.geojson", None, None, 304_417.8, 13),
        ("mares-cave.dxf", 7 + 9, None, 159.2, 1),
        ("jinchuan-mine-airways.csv", 795, 1001, None, 1),
        ("london-tube-dlr.graphml", 309, 370, 531_440.9, 1),
        ("ky4-water-epanet.inp", None, None, 260_241.0, 1),
        ("cooja-collect-sparse-lossy.csc", 25, 62, None, 1),
        ("grenoble.k7.gz", 50, 243, None, 1),
    ],
)
def test_real_files_give_their_known_figures(shared_data, name, nodes, links, length_m, pieces):
    network = link_sensors(build(shared_data / "layouts" / name, snap="0 m"))
    assert network.layout.tunnel_length_m == approx(length_m, abs=0.2)
    assert network.pieces == pieces
    assert nodes in (None, network.node_count)
    assert links in (None, len(network.link_ends))


def test_london_counts_each_connection_once(shared_data):
    folder = shared_data / "layouts"
    layout = build(folder / "london.stations.csv", links=folder / "london.connections.csv")
    assert (layout.node_count, len(layout.span_ends), layout.pieces) == (302, 349, 1)
    assert layout.tunnel_length_m == approx(426_468.0, abs=0.2)


@pytest.mark.parametrize(("snap", "pieces"), [("1 m", 11), ("5 m", 8), ("25 m", 2)])
def test_snapping_berlin_leaves_the_known_pieces(shared_data, snap, pieces):
    assert build(shared_data / "layouts" / "berlin-ubahn.geojson", snap=snap).pieces == pieces
