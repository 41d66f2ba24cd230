import pytest

from sawplan import InputError, load_plan, read_parts
from sawplan import to_length as mm
from tests.helpers import read
from tests.write.paper import CASES


def sizes(job):
    return [(part.size_text(job.unit), part.finished_text(job.unit)) for part in job.parts]


DOOR, SHELF = ("1010 x 610", "1000 x 600"), ("800 x 300", "")


def test_from_a_column_or_the_setting():
    assert sizes(read_parts(CASES / "oversize-column.csv")) == [DOOR, SHELF]
    assert sizes(read_parts(CASES / "oversize-column.csv", oversize=4)) == [DOOR, ("804 x 304", "800 x 300")]


def test_a_list_with_both_sizes_keeps_them():
    job = read_parts(CASES / "rough-and-finished.csv", oversize=4)
    assert sizes(job) == [DOOR, SHELF]
    assert any("no more oversize" in note for note in job.notes)


@pytest.mark.parametrize(
    ("cell", "sawn"),
    [("0", 1000), ("no", 1000), ("-", 1000), ("", 1004), ("yes", 1004), ("1", 1001), ("+6", 1006), ("1 cm", 1010)],
)
def test_what_a_cell_may_say(cell, sawn):
    assert read(f"length,width,oversize\n1000,600,{cell}", oversize=4).parts[0].length == mm(sawn)


@pytest.mark.parametrize("header", ["Übermaß", "припуск", "加工余量", "Oversize (mm)", "Surcote"])
def test_its_header_in_other_languages(header):
    assert sizes(read(f"length,width,{header}\n1000,600,10")) == [DOOR]


def test_an_oversize_length_is_still_the_sawn_one():
    assert sizes(read("length,width,oversize length,oversize width\n1000,600,1010,610")) == [DOOR]


def test_it_comes_on_top_of_what_the_bands_take_off_and_bands_go_by_the_finished_size():
    (part,) = read("length,width,edge L1\n1000,600,Oak", oversize=10, band_thickness=2).parts
    assert (part.length, part.width, part.finished, part.banding[0][2]) == (
        mm(1010),
        mm(608),
        (mm(1000), mm(600)),
        mm(1000),
    )


def test_a_bar_is_only_longer():
    job = read("length,width,thickness,material\n800,70,70,Pine 70x70", oversize=10, bar=3000)
    assert (sizes(job), job.parts[0].width) == ([("810", "800")], mm(70))


def test_doubts_and_faults_name_their_rows():
    assert "get none without --oversize" in read("length,width,oversize\n1000,600,yes").warnings[0]
    assert "A large oversize" in read("length,width,oversize\n500,300,510").warnings[0]
    with pytest.raises(InputError, match=r"row 3.*oversize 'some'"):
        read("length,width,oversize\n1000,600,5\n500,300,some")
    with pytest.raises(InputError, match=r"row 2.*2450.*sawn oversize"):
        read("length,width\n2440,600", oversize=10)
    with pytest.raises(InputError, match="write 10mm or 10in"):
        read("length,width\n30,20", oversize=10, units="in")


def test_a_changed_list_gets_the_same(call, tmp_path, quick):
    (tmp_path / "list.csv").write_text("name,length,width\nDoor,1000,600\n", encoding="utf-8")
    call("solve", "list.csv", "--oversize", 10, "--pass-price", 2, "--band-price", "Oak=1", "--out", "out", "--kerf", 0)
    (tmp_path / "list.csv").write_text("name,length,width\nDoor,1000,600\nLid,500,400\n", encoding="utf-8")
    assert call("replan", "out", "--parts", "list.csv").exit_code == 0
    job = load_plan("out").job
    assert (sizes(job), job.prices.pass_price, job.prices.band_price) == (
        [DOOR, ("510 x 410", "500 x 400")],
        2,
        (("Oak", 1),),
    )
