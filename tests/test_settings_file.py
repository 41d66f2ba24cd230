import pytest

from sawplan import InputError, Reading
from sawplan.settings_file import read_settings
from tests.helpers import DATA, read


def test_the_first_release_of_the_file_opens_whole():
    settings = read_settings(DATA / "sawplan-v1.toml")
    assert (settings.kerf, settings.trim, settings.sheet) == ("3.2 mm", "1 cm", "2800 mm x 2070 mm")
    assert (settings.formats, settings.layers, settings.stack_height) == (("dxf", "ptx"), {"PARTS": "OUTLINES"}, 3)


def test_stock_lies_beside_the_file_however_it_was_saved(tmp_path):
    (tmp_path / "sawplan.toml").write_text('stock = "lager ä.csv"\r\nunits = "in"\r\nkerf = 0.125', encoding="utf-16")
    settings = read_settings(tmp_path / "sawplan.toml")
    assert (settings.stock, settings.kerf) == (str(tmp_path / "lager ä.csv"), "0.125 in")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("kref = 3", "unknown key 'kref'; did you mean 'kerf'"),
        ("kerf = true", "kerf must be a number or text, not True"),
        ('kerf = "wide"', "kerf: 'wide' is not a number"),
        ('sheet = "2440"', "such as 2440x1220"),
        ("kerf = 3,2", "line 1"),
        ('formats = ["dwg"]', "unknown format"),
        ('[layers]\nCUT1 = "x"', "did you mean 'CUT_1'"),
    ],
)
def test_faults_name_the_file(text, message, tmp_path):
    (tmp_path / "sawplan.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"sawplan.toml: .*{message}"):
        read_settings(tmp_path / "sawplan.toml")


def test_a_shops_usual_header_applies_only_where_a_list_has_it(tmp_path):
    (tmp_path / "sawplan.toml").write_text('[columns]\norder = "Customer ref"', encoding="utf-8")
    reading = Reading(read_settings(tmp_path / "sawplan.toml").columns)
    for header in ("Customer ref", "order"):
        assert read(f"length,width,{header}\n700,500,A7", reading=reading).parts[0].order == "A7"
