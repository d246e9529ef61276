import csv
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import beltsim
from beltsim.cli import main
from beltsim.paper_claims.names import chosen_claims
from tests.beltsim.paper_claims.worlds import SMALL


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as ending:
        main([str(each) for each in arguments])
    printed = capsys.readouterr()
    return ending.value.code, printed.out, printed.err


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("validation")
    return folder, beltsim.validate(["lemma1", "eq5-doubled"], seed=3, out=folder)


def test_json_is_one_object_with_the_promised_keys(capsys):
    code, out, _ = command(capsys, "validate", "--claims", "eq2,EQ4", "--seed", 5, "--json")
    content = json.loads(out)
    assert (code, content["schema"], content["seed"], content["full"]) == (0, 1, 5, False)
    assert [claim["id"] for claim in content["claims"]] == ["eq2-one-send", "eq4-nodes-covered"]
    assert {"id", "predicted", "measured", "verdict"} <= set(content["claims"][0])
    assert (content["claims"][1]["agreeing"], content["claims"][1]["decided"]) == (8, True)


def test_the_table_has_a_line_for_each_claim(capsys):
    _, out, _ = command(capsys, "validate", "--claims", "eq5-doubled")
    assert out.splitlines()[1].split()[:6] == ["eq5-doubled", "808", "mJ", "800", "mJ", "holds"]
    assert "a line costs twice Eq. 5" in out.splitlines()[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--claims", "eq99"], 'no claim is called "eq99". Use eq2-one-send,'),
        (["--claims", ","], "no claim is called"),
        (["--claims", "fig4"], "Figure 4 is a drawing"),
        (["--layouts", "absent.csv"], "absent.csv"),
        (["--seed", "-1"], "seed"),
    ],
)
def test_bad_input_gets_one_message(capsys, arguments, message):
    code, out, error = command(capsys, "validate", *arguments)
    assert (code, out) == (2, "")
    assert message in error


def test_the_folder_holds_the_results_the_cases_and_the_pictures(saved):
    folder, validation = saved
    names = {"validation.json", "cases.csv", "lemma1-one-station-1.png", "report.html"}
    assert {path.name for path in folder.iterdir()} == names | {".beltsim.json"}
    assert json.loads((folder / "validation.json").read_text("utf-8")) == validation.to_dict()
    rows = list(csv.DictReader((folder / "cases.csv").read_text("utf-8").splitlines()))
    assert [row["name"] for row in rows] == [
        case.name for claim in validation.claims for case in claim.cases
    ]


def test_the_report_is_made_again_from_the_saved_results(saved, tmp_path):
    text = (saved[0] / "validation.json").read_text("utf-8")
    (tmp_path / "validation.json").write_text(text.replace('"rings', '"<b>rings'), "utf-8")
    page = beltsim.report(tmp_path).read_text("utf-8")
    assert "beltsim validate --seed 3 --claims eq5-doubled,lemma1-one-station" in page
    assert "&lt;b&gt;rings" in page
    assert "<b>rings" not in page


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content.update(schema=2), "a newer beltsim"),
        (lambda content: content.pop("claims"), "damaged"),
        (lambda content: content["claims"][0].update(verdict="maybe"), "damaged"),
        (lambda content: content["claims"][1]["plots"][0]["curves"][0]["x"].pop(), "damaged"),
        (lambda content: content["claims"][1]["plots"][0].update(curves=[]), "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(saved, tmp_path, change, message):
    content = saved[1].to_dict()
    change(content)
    (tmp_path / "validation.json").write_text(json.dumps(content))
    with pytest.raises(beltsim.InputError, match=message):
        beltsim.report(tmp_path)


def test_an_earlier_validations_pictures_go_and_other_files_stay(saved, tmp_path):
    shutil.copytree(saved[0], tmp_path, dirs_exist_ok=True)
    (tmp_path / "notes.txt").write_text("old")
    beltsim.validate("eq5-doubled", out=tmp_path)
    assert not (tmp_path / "lemma1-one-station-1.png").exists()
    assert (tmp_path / "notes.txt").read_text() == "old"


def test_a_campaigns_folder_is_left_alone(tmp_path):
    (tmp_path / "result.json").write_text("{}")
    with pytest.raises(beltsim.InputError, match="Choose another folder"):
        beltsim.validate(out=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["result.json"]


def test_a_users_own_file_called_mine_is_not_taken_for_ours(tmp_path, monkeypatch):
    for name in ("mine", "mine.toml"):
        (tmp_path / name).write_text("something else")
    monkeypatch.chdir(tmp_path)
    assert beltsim.validate("mine-stand-in").claims[0].measured == 225


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("fig10", "fig9-beats-baselines"),
        ("Figure 12", "fig11-large-layouts"),
        ("Fig. 13", "fig13-placing-time"),
        ("Table 2", "table2-beats-exact"),
        ("eq. 9", "eq10-hop-radius"),
        ("eq1", "eq2-one-send"),
    ],
)
def test_a_claim_is_found_by_the_papers_number(name, claim):
    assert [each.id for each in chosen_claims(name)] == [claim]


@pytest.fixture(scope="module")
def with_own_layouts(tmp_path_factory):
    layouts, out = tmp_path_factory.mktemp("layouts"), tmp_path_factory.mktemp("out")
    (layouts / "drift.toml").write_text('[layout]\ngenerator = "line"\nnodes = 25')
    (layouts / "tiny.toml").write_text('[layout]\ngenerator = "line"\nnodes = 4')
    with pytest.MonkeyPatch.context() as patch, pytest.warns(match="tiny.toml is left out"):
        patch.setattr("beltsim.paper_claims.validate.QUICK", replace(SMALL, accuracy_nodes=(24,)))
        return out, beltsim.validate("fig10", layouts=layouts, out=out)


def test_omss_is_judged_on_the_layouts_of_a_folder(with_own_layouts):
    _, validation = with_own_layouts
    assert [Path(each).name for each in validation.layouts] == ["drift.toml"]
    on_a_line = validation.to_pandas("cases").set_index("name").measured
    assert on_a_line["against binary, your layouts; one start"] == 1


def test_a_figure_is_saved_by_its_number_as_numbers_and_as_a_drawing(with_own_layouts):
    out, validation = with_own_layouts
    rows = list(csv.DictReader((out / "fig10.csv").read_text("utf-8").splitlines()))
    assert [float(row["ratio"]) for row in rows] == list(validation.to_pandas("Fig. 10").ratio)
    assert all(float(row["low"]) <= float(row["ratio"]) <= float(row["high"]) for row in rows)
    assert (out / "fig9.pdf").read_bytes().startswith(b"%PDF")
    assert "<image" not in (out / "fig10.svg").read_text("utf-8")
    assert beltsim.read(out).to_dict() == validation.to_dict()


def test_a_plot_goes_into_the_users_axes(with_own_layouts):
    _, validation = with_own_layouts
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert validation.plot("fig10", ax=left) is validation.plot("fig9", 2, ax=right) is figure
    ratios = validation.to_pandas("fig10").query("method == 'omss'").ratio
    assert list(left.lines[0].get_ydata()) == list(ratios)
    assert (right.get_xlabel(), len(figure.axes), figure.legends) == ("Nodes", 2, [])
    assert len(validation.plot("fig9").axes) == 2
    with pytest.raises(beltsim.InputError, match='no plot "fig8"'):
        validation.plot("fig8")


def test_the_claims_load_into_pandas(saved):
    frame = saved[1].to_pandas()
    assert frame.loc["eq5-doubled", ["ours", "agreeing", "cases"]].tolist() == [True, 3, 3]
    with pytest.raises(beltsim.InputError, match='Did you mean "cases"'):
        saved[1].to_pandas("case")


def test_the_summary_links_to_each_claim_and_back(saved):
    page = (saved[0] / "report.html").read_text("utf-8")
    links, targets = (
        set(re.findall(f' {each}([a-z0-9-]+)"', page)) for each in ('href="#', 'id="')
    )
    assert {claim.id for claim in saved[1].claims} <= links <= targets


def test_the_waveguide_tests_are_ours_even_in_an_older_file(tmp_path):
    content = beltsim.validate("waveguide-square-law").to_dict()
    (claim,) = content["claims"]
    assert claim["ours"]
    claim["ours"] = False
    del claim["agreeing"]
    (tmp_path / "validation.json").write_text(json.dumps(content))
    (read,) = beltsim.read(tmp_path).claims
    assert (read.ours, read.agreeing) == (True, 2)


def test_a_link_from_the_summary_unfolds_its_claim(saved, open_report):
    page = open_report(saved[0])
    assert not page.locator("#lemma1-one-station img").is_visible()
    page.click("a[href='#lemma1-one-station']")
    assert page.locator("#lemma1-one-station img").is_visible()
    assert not page.locator("#eq5-doubled table").first.is_visible()
