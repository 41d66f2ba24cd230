import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan import InputError, to_length


@pytest.mark.parametrize(
    ("text", "millimetres"),
    [
        ("720", 720), ("563,5", 563.5), ("~ 563,5 mm", 563.5), ("56.35cm", 563.5), ("1.2 m", 1200), ("720мм", 720),
        ("１２０毫米", 120), ("1 200", 1200), ("1\u00a0200,5", 1200.5), ("1'200", 1200), ("1,200.5", 1200.5),
        ("1.200,5", 1200.5), ("7.2E+02", 720), ("811,125", 811.125), ('23 1/4"', 590.55), ("22-1/2 in", 571.5),
        ("23¼″", 590.55), ("23 ¼''", 590.55), ('.75"', 19.05), ("1' 10 1/2\"", 571.5), ("1'-10½”", 571.5),
        ("2 ft", 609.6), ("2ft 3in", 685.8), ("8'", 2438.4),
    ],
)  # fmt: skip
def test_spellings(text, millimetres):
    assert to_length(text) == round(millimetres * 40_000)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "abc",
        "nan",
        "inf",
        "-5",
        "1/0",
        "3 5/4",
        "231/4",
        "560/540",
        "1,2,3",
        "12 34",
        "5 kg",
        "1,200",
        "2' 5 mm",
        "9" * 99,
    ],
)
def test_what_is_no_length(text):
    with pytest.raises(InputError):
        to_length(text)


@settings(max_examples=500)
@given(st.text("0123456789 .,/-'\"¼emcinft~٣²", max_size=12))
def test_any_text_is_a_length_or_a_clear_error(text):
    try:
        assert to_length(text) >= 0
    except InputError as error:
        assert repr(text) in str(error)
