"""HiGHS, set up alike wherever it is used."""

from typing import Any


def new_highs(**options: object) -> Any:
    """Silent, and on one thread so that its answers repeat."""
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs
