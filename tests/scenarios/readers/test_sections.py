"""Cross-sections from link tables and pipe models, and the loss along a run of them."""

import numpy as np
import pytest
from pytest import approx

import beltsim
from scenarios.campaign import build_campaign
from simulator.kernel.streams import Streams
from tests.scenarios.making import build, save

NAN = np.nan


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("length,width,height", "90,4,3", [4, 3, NAN]),
        ("length (ft),Roadway width,Height (m)", "90,10,3", [3.048, 3, NAN]),
        ("length,diameter", "90,600", [0.6, 0.6, 1]),
        ("length,Diameter (in)", "90,100", [2.54, 2.54, 1]),
        ("length,width,height", "90,0,3", [NAN, 3, NAN]),
    ],
)
def test_a_link_table_gives_sections(tmp_path, headings, cells, expected):
    path = save(tmp_path, "links.csv", f"from,to,{headings}\np,q,{cells}\n")
    for keys in ({}, {"spacing": "10 m"}):
        assert build(path, **keys).span_sections[-1] == approx(expected, nan_ok=True)


def test_a_width_that_is_no_number_stops_only_those_who_name_its_column(tmp_path):
    path = save(tmp_path, "links.csv", "from,to,length,width\np,q,90,wide\n")
    with pytest.warns(beltsim.InputWarning, match="not used"):
        assert build(path).span_sections is None
    with pytest.raises(beltsim.InputError, match="line 2, width"):
        build(path, columns={"width": "width"})


@pytest.mark.parametrize(
    ("units", "links", "expected"),
    [
        ("UNITS LPS", "[PIPES]\np a b 50 900 100", [0.9, 0.9, 1]),
        ("UNITS GPM", "[PIPES]\np a b 50 100 100", [2.54, 2.54, 1]),
        ("FLOW_UNITS CMS", "[CONDUITS]\np a b 50\n[XSECTIONS]\np RECT_CLOSED 2 3", [3, 2, 0]),
        ("FLOW_UNITS CMS", "[CONDUITS]\np a b 50\n[XSECTIONS]\np EGG 1.5 0", [1, 1.5, 1]),
        ("FLOW_UNITS CFS", "[CONDUITS]\np a b 50\n[XSECTIONS]\nP circular 10", [3.048, 3.048, 1]),
    ],
)
def test_a_pipe_model_gives_sections_in_its_own_units(tmp_path, units, links, expected):
    path = save(tmp_path, "net.inp", f"[OPTIONS]\n{units}\n[JUNCTIONS]\na\nb\n{links}\n[END]\n")
    assert build(path).span_sections[0] == approx(expected)


def test_a_run_of_sections_loses_the_sum_of_their_slopes(tmp_path):
    def loss_db(narrow_m, **keys):
        rows = f"p,q,{narrow_m},1\nq,r,{3000 - narrow_m},2\n"
        path = save(tmp_path, "pipes.csv", "from,to,length,diameter\n" + rows)
        radio = {"radius": "3 km", "propagation": {"model": "waveguide", **keys}, "margin": 99}
        scenario = {"layout": {"file": path, "spacing": "700 m"}, "radio": radio}
        return beltsim.coverage(scenario).weak_links[0]["loss_db"]

    # A kilometre at 23 dB each 100 m in place of 2.9, less a small change in coupling.
    assert loss_db(2000) - loss_db(1000) == approx(201, rel=0.02)
    assert loss_db(2000, layout_sections=False) == approx(loss_db(1000, layout_sections=False))


@pytest.mark.filterwarnings("ignore:.*taken as one radio link")
def test_a_campaign_sends_harder_through_the_narrower_pipe(tmp_path):
    path = save(tmp_path, "pipes.csv", "from,to,length,diameter\np,q,150,1\nq,r,150,3\n")
    radio = {"profile": "cc2420", "propagation": {"model": "waveguide"}}
    scenario = beltsim.load({"layout": {"file": path}, "radio": radio})
    narrow, between, wide = build_campaign(scenario).world_config(Streams(1)).powers
    assert narrow.tx_w == between.tx_w > wide.tx_w
