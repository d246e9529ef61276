from itertools import pairwise

import pytest

import beltsim
from tests.beltsim.campaigns.samples import ODD_IDS
from tests.campaigns import scenario

FAULTS = [
    {"kind": "crash", "nodes": ["2"], "at": "1 s", "duration": "2 s"},
    {"kind": "crash", "nodes": ["9"], "at": "4 s"},
]


@pytest.fixture(scope="session")
def troubled(tmp_path_factory):
    """A line of 12 whose last three nodes are missed: node 9 crashes before the image comes."""
    folder = tmp_path_factory.mktemp("troubled")
    beltsim.run(scenario(nodes=12, image="4 KiB", radio__loss=0.1, faults=FAULTS), out=folder)
    return folder


@pytest.fixture(scope="session")
def oddly_named(tmp_path_factory):
    """A chain without coordinates, whose ids look like markup, mathematics and formulas."""
    folder = tmp_path_factory.mktemp("odd")
    rows = [f"{one},{other}" for one, other in pairwise(ODD_IDS)]
    (folder / "links.csv").write_text("\n".join(["from,to", *rows]), encoding="utf-8")
    table = {
        "layout": {"links": str(folder / "links.csv")},
        "placement": {"at": list(ODD_IDS[:3])},
        "image": {"size": "1 KiB"},
    }
    beltsim.run(table, out=folder / "out")
    return folder / "out"
