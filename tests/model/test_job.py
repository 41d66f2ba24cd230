import pytest

from sawplan import InputError, Job, Material, Output, Part
from sawplan import to_length as mm
from tests.helpers import job_of, stock_of


@pytest.mark.parametrize(
    ("size", "options", "reason"),
    [
        ((2500, 100), {}, "larger than the sheet"),
        ((2440, 100), {"trim": 10}, "only without its trim; --factory-edges"),
        ((500, 1500), {"grain": "length"}, "its grain forbids"),
        ((1500, 500), {"grain": "width"}, "its grain forbids"),
        ((1, 1, 1_000_000), {}, "would share a sheet"),
    ],
)
def test_a_part_that_cannot_fit_is_named_with_the_reason(size, options, reason):
    with pytest.raises(InputError, match=f"P1: .*{reason}"):
        job_of((100, 100), size, **options)


@pytest.mark.parametrize("length", [720, 720.0, 0, -mm(5), mm("26m")])
def test_lengths_must_be_sane_ticks(length):
    with pytest.raises(InputError, match="length"):
        Part("P", length, mm(100))


def test_an_order_that_breaks_a_batch_limit_is_named():
    parts = [Part("1", mm(1000), mm(1000), 3, order="big"), Part("2", mm(1000), mm(1000), 2, order="fine")]
    for limit in ({"batch_parts": 2}, {"batch_area": 2.0}):
        with pytest.raises(InputError, match="order big has 3 parts and 3 m²") as caught:
            Job(parts, **limit)
        assert "fine" not in str(caught.value)


def test_a_part_takes_its_stocks_grain_unless_it_says_otherwise():
    parts = [Part("1", mm(100), mm(100)), Part("2", mm(100), mm(100), grain="none")]
    job = Job(parts, [stock_of(2440, 1220, has_grain=True)])
    assert [job.grain_of(part) for part in parts] == ["length", "none"]


def test_an_empty_cost_goes_by_area_and_an_offcut_is_free():
    stock = [stock_of(2000, 1000, cost=40.0), stock_of(1000, 1000), stock_of(500, 500, is_offcut=True)]
    job = job_of((100, 100), stock=stock)
    assert list(map(job.price_of, stock)) == pytest.approx([40, 20, 0])


def test_limited_stock_cannot_serve_two_materials():
    parts = [Part(name, mm(100), mm(100), material=Material(name)) for name in "AB"]
    with pytest.raises(InputError, match="must name its material"):
        Job(parts, [stock_of(2440, 1220, quantity=1)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formats": ("dfx",)}, "did you mean 'dxf'"),
        ({"layers": {"PART": "x"}}, "did you mean 'PARTS'"),
        ({"layers": {"PARTS": "a/b"}}, "cannot name a layer"),
        ({"layers": {"PARTS": "a b"}, "dxf_version": "R12"}, "cannot name a layer"),
        ({"stack_height": 0}, "stack-height"),
    ],
)
def test_bad_output_options(options, message):
    with pytest.raises(InputError, match=message):
        Output(**options)
