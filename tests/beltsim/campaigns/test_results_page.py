"""docs/results.md names everything that a run writes."""

import json
import re
from pathlib import Path

import beltsim
from tests.beltsim.campaigns.samples import node_rows

PAGE = Path(__file__).parents[3] / "docs" / "results.md"


def test_every_file_key_column_and_figure_is_described(troubled):
    result = json.loads((troubled / "result.json").read_text())
    groups = ("energy_j", "frames", "worst_node", "placement", "theory", "timing")
    names = {
        *(path.name for path in troubled.iterdir()),
        *result,
        *(key for group in groups for key in result[group]),
        *result["frames"]["lost"],
        *node_rows(troubled)["0"],
        *(name for name in dir(beltsim.Result) if name.startswith("plot_")),
    }
    assert names - set(re.findall(r"`([\w.]+)[`(]", PAGE.read_text(encoding="utf-8"))) == set()
