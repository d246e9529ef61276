"""A roll-out in words, on its page and in its folder."""

import beltsim
from tests.campaigns import run


def test_the_report_reads_in_nights_and_the_folder_opens_again(tmp_path):
    rollout = {"windows": "1am-2am", "install": "18 s", "waves": [{"count": 1, "soak": "30 h"}]}
    result = run("line", 3, rollout=rollout, traffic__interval="1 h")
    result.save(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text().replace("\xa0", " ")
    assert "done in the third night, at Wed 01:0" in page
    for label in (
        "Nights needed",
        "Last node back",
        "Longest silence",
        "Readings lost",
        "Timeline",
    ):
        assert label in page
    saved = beltsim.read(tmp_path / "out")
    assert saved.rollout == result.rollout
    assert (saved.rollout.windows_used, saved.node_table()["wave"]) == (2, [None, 2, 1])
    drawn = {line.get_label() for line in saved.plot_timeline().axes[0].lines}
    assert {"Receiving", "Installing", "Silent"} <= drawn
