"""The page builder, `beltsim report`, and results in a notebook."""

import shutil
import sys
from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import beltsim
from beltsim.campaigns.text import explanation, headline
from beltsim.cli import main
from beltsim.output.html import blocks
from beltsim.output.html.page import Page
from beltsim.output.quantities import Amounts
from tests.beltsim.campaigns.samples import MARKUP_ID, ODD_IDS, node_rows
from tests.campaigns import run


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        if ("class", "amount") not in attrs:
            self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def page_of(text):
    content = [
        blocks.Text(text),
        blocks.Folded(text, [blocks.Code(text)]),
        blocks.Table([text, text], [[text, blocks.Badge(text)]], text),
        blocks.Bars(Amounts(text, [(text, 1)], text, "#000")),
    ]
    tiles = [blocks.Tile(text, text, text)]
    return Page(text, text, text, [blocks.Section(text, content)], [text], None, tiles).html()


def status_of(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(each) for each in arguments])
    return stop.value.code


@given(st.lists(st.sampled_from([*ODD_IDS, *"<>&\"'$ ", "&lt;", "5 s", "</title>"]), max_size=6))
def test_any_text_comes_through_a_page_as_text(parts):
    text = f"[{''.join(parts)}§"
    page, harmless = Parsed(page_of(text)), Parsed(page_of("[§"))
    assert page.tags == harmless.tags
    assert page.text == harmless.text.replace("[§", text)


def test_the_answer_gives_the_known_figures_of_the_papers_line():
    keys = {"radio__profile": "paper", "radio__hop_delay": "1 s"}
    result = run(nodes=101, image="1000 B", protocol="ideal", **keys)
    assert (
        headline(result)
        == "All 101 nodes were updated in 100 s, costing a battery up to 8 mJ extra."
    )
    assert "Node 100 was updated last. Node 1 paid most for it: 8 mJ" in explanation(result)[0]


def test_report_rebuilds_the_same_page_and_touches_nothing_else(troubled, tmp_path):
    folder = shutil.copytree(troubled, tmp_path / "moved")
    (folder / "report.html").unlink()
    assert status_of("report", folder) == 0
    contents = [
        {path.name: path.read_bytes() for path in each.iterdir()} for each in (troubled, folder)
    ]
    assert contents[0] == contents[1]
    assert contents[0]["overview.png"].startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["details.npz", "result.json"])
def test_report_keeps_the_old_page_if_the_results_are_damaged(troubled, tmp_path, capsys, name):
    folder = shutil.copytree(troubled, tmp_path / "damaged")
    (folder / name).write_bytes((folder / name).read_bytes()[:300])
    assert status_of("report", folder) == 2
    assert name in capsys.readouterr().err
    assert (folder / "report.html").read_bytes() == (troubled / "report.html").read_bytes()


def test_report_refuses_a_folder_without_results(tmp_path, capsys):
    assert status_of("report", tmp_path) == status_of("report", tmp_path / "absent") == 2
    assert capsys.readouterr().err.count("--out") == 2
    assert list(tmp_path.iterdir()) == []


def test_a_gif_needs_a_folder(capsys):
    assert status_of("run", "--gif") == 2
    assert "--out DIR" in capsys.readouterr().err


def test_pandas_gets_the_rows_of_the_files(troubled):
    pandas = pytest.importorskip("pandas")
    result = beltsim.read(troubled)
    expected = {name: float(row["energy_j"]) for name, row in node_rows(troubled).items()}
    assert result.to_pandas()["energy_j"].to_dict() == approx(expected)
    timeline = pandas.read_csv(troubled / "timeline.csv", index_col="time_s")
    pandas.testing.assert_frame_equal(result.to_pandas("timeline"), timeline)


def test_pandas_is_asked_for_only_when_it_is_needed(troubled, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(beltsim.InputError, match="pip install pandas"):
        beltsim.read(troubled).to_pandas()


def test_a_notebook_shows_a_result_as_a_table(oddly_named):
    table = Parsed(beltsim.read(oddly_named)._repr_html_())
    assert set(table.tags) == {"table", "tbody", "tr", "th", "td"}
    assert "6 of 6 nodes: complete" in table.text
    assert MARKUP_ID in table.text
