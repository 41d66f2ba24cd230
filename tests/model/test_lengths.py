import pytest
from hypothesis import given
from hypothesis import strategies as st

from sawplan import to_length
from sawplan.model.lengths import INCH, MM, decimal, readable


def test_thousandths_and_sixty_fourths_are_exact():
    assert 1000 * to_length("0.001") == MM
    assert 1000 * to_length("0.001in") == 64 * to_length('1/64"') == INCH
    assert 3 * to_length(811.2) + 2 * to_length(3.2) == to_length(2440)


@pytest.mark.parametrize(
    ("text", "unit", "for_people", "for_machines"),
    [
        ("23.25in", "in", "23 1/4", "23.25"),
        ("1/64in", "in", "1/64", "0.015625"),
        ("10.1in", "in", "10.1", "10.1"),
        ("563.5", "cm", "56.35", "56.35"),
        ("1200", "mm", "1200", "1200"),
        ("0", "in", "0", "0"),
    ],
)
def test_lengths_as_text(text, unit, for_people, for_machines):
    assert (readable(to_length(text), unit), decimal(to_length(text), unit)) == (for_people, for_machines)


@given(st.integers(0, 10**9), st.sampled_from(["mm", "cm", "in"]))
def test_decimals_read_back_to_the_tick(length, unit):
    assert to_length(decimal(length, unit), unit) == length
