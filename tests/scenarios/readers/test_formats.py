import gzip
import math

import ezdxf
import networkx as nx
import numpy as np
import pyogrio.raw
import pytest
import shapely
from pytest import approx

from scenarios.errors import InputError, InputWarning
from scenarios.layouts import link_sensors
from tests.scenarios import samples
from tests.scenarios.making import build, link_lengths, save, zipped

EQUATOR_MILLIDEGREE_M = 6378137 * math.radians(0.001)


def write_gis(path, shapes, layer=None, crs="EPSG:27700"):
    kinds = np.array(["adit", "road"][: len(shapes)], object)
    geometry_type = shapes[0].geom_type + " Z" * shapes[0].has_z
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        [kinds],
        ["kind"],
        layer=layer,
        crs=crs,
        geometry_type=geometry_type,
    )
    return path


@pytest.fixture
def adits():
    return shapely.linestrings(
        [[[4e5, 3e5, 0], [400300, 3e5, -400]], [[4e5, 3e5, 0], [4e5, 300200, 0]]]
    )


def test_kml_and_kmz_give_lines_and_tracks_by_folder(tmp_path):
    for path in (
        save(tmp_path, "a.kml", samples.KML),
        zipped(tmp_path / "a.kmz", {"doc.kml": samples.KML}),
    ):
        assert build(path).tunnel_length_m == approx(EQUATOR_MILLIDEGREE_M + 50)
        assert build(path, layers="adit*").tunnel_length_m == approx(EQUATOR_MILLIDEGREE_M)
    assert "Passed over 1 network link, 1 polygon, 1 point." in build(path).notes
    with pytest.raises(InputError, match='Did you mean "shafts"'):
        build(path, layers="shaft")


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg"])
def test_gis_files_are_read_in_3d_and_filtered(tmp_path, adits, name):
    path = write_gis(tmp_path / name, adits)
    assert build(path).tunnel_length_m == approx(700)
    assert build(path, where={"Kind": "ADIT"}).tunnel_length_m == approx(500)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="cut off"):
        build(path)


def test_a_shapefiles_companions_are_never_lost_in_silence(tmp_path):
    path, line = tmp_path / "a.shp", shapely.linestrings([[[3e6, 1e7], [3e6 + 1000, 1e7]]])
    write_gis(path, line, crs="EPSG:2277")
    system, table = path.with_suffix(".prj"), path.with_suffix(".dbf")
    system.write_bytes(system.read_text().encode("utf-16"))
    assert build(path).tunnel_length_m == approx(304.8, abs=0.01)
    system.write_text("Texas Central, in feet")
    with pytest.warns(InputWarning, match="names no known coordinate system"):
        build(path)
    table.write_bytes(table.read_bytes()[:20])
    with pytest.raises(InputError, match="dbf file is cut off"):
        build(path)


def test_a_zipped_shapefile_is_read(tmp_path, adits):
    write_gis(tmp_path / "a.shp", adits)
    parts = {f"export/{part.name}": part.read_bytes() for part in tmp_path.iterdir()}
    assert build(zipped(tmp_path / "a.zip", parts)).tunnel_length_m == approx(700)


def test_a_geopackage_layer_of_points_gives_positions(tmp_path, adits):
    write_gis(tmp_path / "a.gpkg", adits, "tunnels")
    path = write_gis(tmp_path / "a.gpkg", shapely.points([[4e5, 3e5], [4e5, 300080]]), "sensors")
    assert build(path).kind == "tunnels"
    assert link_sensors(build(path, layers="sensors", columns={"id": "kind"})).radius_m == 80


def test_a_virtual_file_under_a_gis_name_is_not_followed(tmp_path):
    target = save(tmp_path, "b.geojson", samples.GEOJSON)
    virtual = f"<OGRVRTDataSource><OGRVRTLayer name='b'><SrcDataSource>{target}</SrcDataSource>"
    for name in ("a.shp", "a.gpkg", "a.dxf"):
        with pytest.raises(InputError, match="Export it again"):
            build(save(tmp_path, name, virtual + "</OGRVRTLayer></OGRVRTDataSource>"))


@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_dxf_lines_polylines_and_arcs_count_and_annotation_does_not(tmp_path, version):
    drawing = ezdxf.new(version, setup=True)
    space, drifts = drawing.modelspace(), {"layer": "Strecke Süd"}
    space.add_line((0, 0), (100, 0), drifts)
    space.add_arc((100, 50), 50, -90, 0, dxfattribs=drifts)
    space.add_polyline2d([(150, 50, 1), (150, 150, 0)], format="xyb", dxfattribs=drifts)
    space.add_polyline3d([(0, 0, 0), (0, 0, -80), (0, 60, -80)], dxfattribs={"layer": "Shaft"})
    space.add_circle((0, 0), 20)
    space.add_text("Portal")
    space.add_linear_dim((0, -30), (0, 0), (100, 0)).render()
    drawing.blocks.new("Fan").add_line((0, 0), (9, 9))
    space.add_blockref("Fan", (500, 500))
    drawing.layout().add_line((0, 0), (297, 0))
    drawing.saveas(tmp_path / "a.dxf")
    layout = build(tmp_path / "a.dxf")
    assert (layout.tunnel_length_m, layout.pieces) == (approx(240 + 75 * math.pi, rel=1e-3), 1)
    only_drifts = build(tmp_path / "a.dxf", layers="strecke süd")
    assert only_drifts.tunnel_length_m == approx(100 + 75 * math.pi, rel=1e-3)


def test_a_dxf_drawn_wholly_inside_a_block_is_read_at_the_inserts_scale(tmp_path):
    drawing = ezdxf.new()
    drawing.blocks.new("Level 3").add_lwpolyline([(0, 0), (100, 0), (100, 50)])
    drawing.modelspace().add_blockref("Level 3", (900, 900), {"xscale": 2, "yscale": 2})
    drawing.saveas(tmp_path / "a.dxf")
    assert build(tmp_path / "a.dxf").tunnel_length_m == approx(300)


@pytest.mark.parametrize(
    ("depth", "copies", "message"), [(40, 2, "500 MB"), (110, 1, "100 levels")]
)
def test_dxf_blocks_that_multiply_or_nest_without_end_are_refused(tmp_path, depth, copies, message):
    drawing = ezdxf.new()
    drawing.blocks.new("B0").add_line((0, 0), (1, 0))
    for level in range(1, depth):
        block = drawing.blocks.new(f"B{level}")
        for copy in range(copies):
            block.add_blockref(f"B{level - 1}", (copy, 0))
    drawing.modelspace().add_blockref(block.name, (0, 0))
    drawing.saveas(tmp_path / "a.dxf")
    with pytest.raises(InputError, match=message):
        build(tmp_path / "a.dxf")


def test_dxf_units_come_from_insunits_unless_set(tmp_path):
    path = save(tmp_path, "a.dxf", samples.DXF)
    assert build(path).tunnel_length_m == approx(304.8)
    assert build(path, units="m").tunnel_length_m == approx(1000)
    with pytest.warns(InputWarning, match="template"):
        build(save(tmp_path, "a.dxf", samples.DXF.replace("70\n2", "70\n4")))


def test_epanet_pipes_have_their_stated_lengths_in_the_flow_units_system(tmp_path):
    layout = build(save(tmp_path, "a.inp", samples.EPANET))
    assert (layout.tunnel_length_m, layout.pieces) == (approx(2210 * 0.3048), 1)
    assert layout.input_coordinates()[layout.index_of("C")] == approx([1300, 400])
    assert any(np.allclose(p, [1300 * 0.3048, 0]) for line in layout.map_lines() for p in line)
    metric = build(save(tmp_path, "a.inp", samples.EPANET.replace("GPM", "lps")))
    assert metric.tunnel_length_m == approx(2210)


def test_a_swmm_schematic_is_scaled_to_its_conduits(tmp_path):
    layout = build(save(tmp_path, "a.inp", samples.SWMM))
    assert (layout.ids[0], layout.node_count, layout.tunnel_length_m) == ("MH 1", 4, approx(250))
    assert layout.positions_m[-1] == approx([250, 0, 0])


def test_graphml_gives_lengths_and_their_defaults(tmp_path):
    layout = build(save(tmp_path, "a.graphml", samples.GRAPHML))
    assert link_lengths(layout) == {("a", "b"): 55, ("b", "c"): 70}


def test_osmnx_streets_are_in_degrees_with_bends_and_count_once(tmp_path):
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_nodes_from([(1, {"x": "0", "y": "0"}), (2, {"x": "0.001", "y": "0.001"})])
    streets.add_edge(1, 2, length="222", geometry="LINESTRING (0 0, 0.001 0, 0.001 0.001)")
    streets.add_edge(2, 1, length="222", geometry="LINESTRING (0.001 0.001, 0.001 0, 0 0)")
    nx.write_graphml(streets, tmp_path / "a.graphml")
    layout = build(tmp_path / "a.graphml", spacing="112 m")
    assert layout.tunnel_length_m == approx(222)
    assert layout.input_coordinates()[1] == approx([0.001, 0], abs=1e-5)


def test_gephis_drawing_positions_are_not_geography(tmp_path):
    graph = nx.path_graph(3)
    for node in graph:
        graph.nodes[node].update(x=node * 300.0, y=1.0, size=10.0, r=0, g=0, b=0)
    nx.write_graphml(graph, tmp_path / "a.graphml")
    assert build(tmp_path / "a.graphml").tunnel_length_m is None
    assert build(tmp_path / "a.graphml", units="m").tunnel_length_m == 600


def test_cooja_gives_motes_and_their_range(tmp_path):
    network = link_sensors(build(save(tmp_path, "a.csc", samples.COOJA)))
    assert (network.layout.ids, network.radius_m) == (("4", "9", "2"), 50)
    assert network.link_ends.tolist() == [[0, 1]]


def test_a_cooja_directed_graph_gives_its_links(tmp_path):
    edge = "<edge><source>9</source><dest><radio>4</radio><ratio>0.8</ratio></dest></edge>"
    text = samples.COOJA.replace("<transmitting_range>50.0</transmitting_range>", edge)
    assert link_sensors(build(save(tmp_path, "a.csc", text))).link_loss[0] == approx([1, 0.2])


def test_a_k7_trace_gives_mean_loss_each_way(tmp_path):
    path = save(tmp_path, "a.k7.gz", gzip.compress(samples.K7.encode()))
    network = link_sensors(build(path))
    assert network.link_loss == approx(np.array([[0.25, 0.6], [1, 0.9]]))
    assert network.link_rssi_dbm == approx(np.array([[-65, -80], [np.nan, -90]]), nan_ok=True)
    assert link_sensors(build(path, where={"channel": 11})).link_loss[0] == approx([0, 0.6])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.kml", '<!DOCTYPE k [<!ENTITY a "b">]><kml>&a;</kml>', "entities are not expanded"),
        ("a.kml", samples.KML[:300], r"line \d+: is cut off"),
        ("a.csc", "<a>" * 101 + "</a>" * 101, "100 levels"),
        ("a.graphml", samples.GRAPHML.replace('target="c"', 'target="z"'), 'line 10: .*"z"'),
        ("a.graphml", samples.GRAPHML.replace('id="c"', 'id="a"'), "line 8, id: the duplicate"),
        ("a.inp", samples.EPANET.replace("700", "-700"), "line 13, length: .* negative"),
        ("a.inp", samples.EPANET[:150], "cut off"),
        ("a.dxf", samples.DXF[:-30], "cut off"),
        ("a.dxf", samples.DXF.replace("600.0", "nan"), 'line 26: "nan" is not a number'),
        ("a.k7.gz", gzip.compress(samples.K7.encode())[:-20], "cut off"),
        ("a.xlsx", "id,x,y", "not a workbook"),
        ("a.skp", "SketchUp", "Export it as one of"),
    ],
    ids=lambda value: value if len(value) < 10 else "",
)
def test_bad_files_are_refused_with_the_place(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        build(save(tmp_path, name, content))


def test_packed_files_are_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("scenarios.text.decoding.MAX_INPUT_BYTES", 10**6)
    blanks = b" " * 2 * 10**6
    packed = save(tmp_path, "a.k7.gz", gzip.compress(blanks))
    for path in packed, zipped(tmp_path / "a.kmz", {"doc.kml": blanks}):
        with pytest.raises(InputError, match="more than 1 MB"):
            build(path)


def test_a_setting_that_the_format_ignores_is_warned_about(tmp_path):
    with pytest.warns(InputWarning, match="layout.layers does nothing"):
        build(save(tmp_path, "a.csv", samples.NODES), layers="A")
