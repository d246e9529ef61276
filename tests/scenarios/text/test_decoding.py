import pytest

from scenarios.errors import InputError
from scenarios.text.decoding import read_text
from tests.scenarios.making import save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Größe,Süd\n", "cp1252"),
        ("Öß,Süd\n", "cp1252"),
        ("Северный штрек,Главный ствол\n", "cp1251"),
        ("主要运输巷道,回风巷道,工作面\n", "gbk"),
        ("a,ü\n", "utf-32"),
    ],
)
def test_legacy_text_is_decoded(tmp_path, text, encoding):
    assert read_text(save(tmp_path, "a.txt", text.encode(encoding))) == text


def test_a_missing_file_gets_a_suggestion(tmp_path):
    save(tmp_path, "mine.csv", "")
    with pytest.raises(InputError, match=r'Did you mean "mine\.csv"'):
        read_text(tmp_path / "mien.csv")
