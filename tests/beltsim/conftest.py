import pytest


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes a hundred times as long as these studies do."""
    for feature in ("studies", "plans"):
        monkeypatch.setattr(f"beltsim.{feature}.folder._write_pictures", lambda *_: None)
