"""A validation keeps what it has finished, and counts our own tests apart."""

import json
from dataclasses import replace

import pytest

import beltsim
from beltsim.cli import main
from beltsim.paper_claims.claims import CLAIMS

FIRST, SECOND = "eq2-one-send", "eq5-doubled"


def interrupt(_):
    raise KeyboardInterrupt


def stopped_in_the_second(monkeypatch, capsys, out):
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setitem(CLAIMS, SECOND, replace(CLAIMS[SECOND], examine=interrupt))
        main(["validate", "--claims", f"{FIRST},{SECOND}", "--out", str(out)])
    assert ended.value.code == 130
    return capsys.readouterr().out


def test_it_goes_on_from_the_finished_claims(monkeypatch, capsys, tmp_path):
    printed = stopped_in_the_second(monkeypatch, capsys, tmp_path)
    assert CLAIMS[FIRST].statement[:40] in printed and "1 more to test" in printed
    assert beltsim.read(tmp_path).untested == [SECOND]
    monkeypatch.setitem(CLAIMS, FIRST, replace(CLAIMS[FIRST], examine=interrupt))
    with pytest.raises(KeyboardInterrupt):  # another seed may not use them
        beltsim.validate([FIRST, SECOND], seed=2, out=tmp_path)
    whole = beltsim.validate([FIRST, SECOND], out=tmp_path)
    assert [(each.id, each.ours) for each in whole.claims] == [(FIRST, False), (SECOND, True)]
    assert "Of 1 claim of the paper" in repr(whole) and "Of 1 test of our own" in repr(whole)


def test_an_earlier_result_stays_until_the_new_one_is_whole(monkeypatch, capsys, tmp_path):
    beltsim.validate(SECOND, out=tmp_path)
    earlier = (tmp_path / "validation.json").read_text()
    stopped_in_the_second(monkeypatch, capsys, tmp_path)
    assert (tmp_path / "validation.json").read_text() == earlier
    monkeypatch.setitem(CLAIMS, FIRST, replace(CLAIMS[FIRST], examine=interrupt))
    beltsim.validate([FIRST, SECOND], out=tmp_path)
    assert len(json.loads((tmp_path / "validation.json").read_text())["claims"]) == 2
    assert not (tmp_path / "validation-so-far.json").exists()
