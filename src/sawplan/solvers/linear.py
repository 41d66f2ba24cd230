"""HiGHS, set up alike wherever it is used."""

from typing import Any


def new_highs(**options: object) -> Any:
    """Silent and serial. `threads` stays unset: HiGHS refuses to run with another count than the caller has used."""
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "parallel": "off", **options}.items():
        highs.setOptionValue(name, value)
    return highs
