import csv
import json
import shutil

import pytest

import beltsim
from beltsim.cli import main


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


def test_the_table_has_a_line_for_each_claim(capsys):
    _, out, _ = command(capsys, "validate", "--claims", "eq5-doubled")
    assert out.splitlines()[1].split()[:6] == ["eq5-doubled", "808", "mJ", "800", "mJ", "holds"]
    assert "a line costs twice Eq. 5" in out.splitlines()[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--claims", "eq99"], 'no claim is called "eq99". Use eq2-one-send,'),
        (["--claims", ","], "no claim is called"),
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
    (tmp_path / "validation.json").write_text(text.replace('"rings"', '"<b>rings"'), "utf-8")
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
