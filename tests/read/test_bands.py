import pytest

from sawplan import InputError
from sawplan import to_length as mm
from sawplan.prepare.band_thickness import thicknesses_in
from sawplan.settings_file import read_settings
from tests.helpers import read

DOOR = "name,length,width,edge L1,edge L2,edge W1,edge W2\ndoor,700,400,0.8MM Oak,ABS 2,{},\n"


def sawn(job):
    return job.parts[0].length, job.parts[0].width


@pytest.mark.parametrize(
    ("name", "stated"),
    [("0.8MM Oak", [0.8]), ("ABS 2", [2]), ("22x0,4", [0.4]), ("H1180 1.3mm", [1.3]), ("White", []), ("U702 ST9", [])],
)
def test_a_bands_name_may_state_its_thickness(name, stated):
    assert thicknesses_in(name) == list(map(mm, stated))


def test_each_band_takes_off_its_own_thickness():
    job = read(DOOR.format("Oak"), band={"oak": 1.3}, band_thickness="auto")
    assert (sawn(job), job.parts[0].finished) == ((mm(698.7), mm(397.2)), (mm(700), mm(400)))
    assert any("'ABS 2' 2 mm" in note for note in job.notes)
    assert not job.warnings


def test_auto_asks_where_a_name_does_not_tell():
    with pytest.raises(InputError, match="--band Oak=1mm"):
        read(DOOR.format("Oak"), band_thickness="auto")


def test_one_figure_for_bands_that_state_others_is_a_warning():
    job = read(DOOR.format(""), band_thickness=2)
    assert sawn(job) == (mm(700), mm(396))
    assert "0.8MM Oak" in job.warnings[0]


@pytest.mark.parametrize("table", ["band", "bands"])
def test_bands_are_a_table_in_the_settings(table, tmp_path):
    (tmp_path / "sawplan.toml").write_text(f'[{table}]\n"ABS 2" = 2\n', encoding="utf-8")
    assert read_settings(tmp_path / "sawplan.toml").band == {"ABS 2": "2 mm"}


def test_a_mistyped_band_is_a_warning():
    job = read(DOOR.format("Walnut"), band={"Walnutt": 1}, band_thickness=2)
    assert any("No part has a band called 'walnutt' (--band). Is 'Walnut' meant?" in each for each in job.warnings)
