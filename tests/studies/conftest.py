import pytest

from beltsim.studies.findings import Findings


class _Nothing:
    def savefig(self, path):
        pass

    def write(self, folder):
        pass


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes a hundred times as long as these studies do."""
    monkeypatch.setattr(Findings, "plot", lambda *_: _Nothing())
    monkeypatch.setattr("beltsim.pages.studies.page_of", lambda _: _Nothing())
