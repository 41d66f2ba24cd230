"""Several cut lists as one job."""

import pytest

from sawplan import InputError, Material, Reading, read_parts
from sawplan import to_length as mm
from tests.helpers import SAMPLES, read

HALL = "id,name,length,width,material,thickness\n1,Side,700,400,Oak,18\n2,Top,600,400,Oak,18\n"
BATH = "id,name,length,width,material,order\n1,Door,500,300,18mm oak,\n7,Shelf,450,300,18mm oak,Smith\n"


@pytest.fixture
def lists(tmp_path):
    def lists(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return [tmp_path / f"{name}.csv" for name in texts]

    return lists


def test_they_share_materials_and_each_is_an_order(lists):
    job = read_parts(lists(hall=HALL, bath=BATH))
    assert (job.name, job.materials) == ("hall+bath", (Material("Oak", mm(18)),))
    assert [(part.id, part.order) for part in job.parts] == [
        ("hall 1", "hall"), ("2", "hall"), ("bath 1", "bath"), ("7", "Smith"),
    ]  # fmt: skip


def test_one_list_alone_gets_no_order(lists):
    assert {part.order for part in read_parts(lists(hall=HALL)).parts} == {""}


def test_lists_in_different_units_make_a_job_in_millimetres(lists):
    job = read_parts(lists(hall=HALL, shed="length (in),width (in)\n24,12\n"))
    assert (job.unit, job.parts[-1].length) == ("mm", mm("24 in"))


def test_a_bad_row_names_its_list_and_can_be_left_out(lists):
    both = lists(hall=HALL, bath=BATH + "8,Back,5x0,300,18mm oak,\n")
    with pytest.raises(InputError, match=r"bath\.csv row 4"):
        read_parts(both)
    assert read_parts(both, reading=Reading(skip_rows="bath:4")).num_pieces == 4
    with pytest.raises(InputError, match="say whose row it is, as in hall:4"):
        read_parts(both, reading=Reading(skip_rows="4"))


def test_a_list_without_parts_is_not_passed_over(lists):
    with pytest.raises(InputError, match=r"bath\.csv has no parts"):
        read_parts(lists(hall=HALL, bath="name,length,width\n"))


def test_matched_sets_of_one_name_stay_apart(lists):
    fronts = "name,length,width,match\na,200,600,fronts\nb,200,600,fronts\n"
    assert list(read_parts(lists(hall=fronts, bath=fronts)).sets) == ["hall fronts", "bath fronts"]


def test_a_list_that_is_given_twice_is_noted():
    job = read_parts([SAMPLES / "vanity.csv"] * 2)
    assert job.num_pieces == 2 * read_parts(SAMPLES / "vanity.csv").num_pieces
    assert sum("is the same list as" in note for note in job.notes) == 1


def test_a_stock_list_among_the_cut_lists_is_warned_of():
    job = read_parts([SAMPLES / "vanity.csv", SAMPLES / "stock.csv"], sheet="2800x2070")
    (warning,) = (each for each in job.warnings if "looks like a stock list" in each)
    assert "stock.csv" in warning
    assert read("length,width,quantity,cost\n700,400,2,9.50\n2440,1220,1,36\n600,300,1,5").warnings == ()
