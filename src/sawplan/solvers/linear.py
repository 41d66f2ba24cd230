"""HiGHS, set up alike wherever it is used."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

_own = threading.local()


def new_highs(**options: object) -> Any:
    """Silent, and on one thread: its pool of threads can hang on Windows and macOS (HiGHS issues 2146 and 1670)."""
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "parallel": "off", "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: Any) -> None:
    """In a thread of our own: HiGHS fixes its count of threads for each thread that calls it, and a caller may have."""
    if not hasattr(_own, "thread"):
        _own.thread = ThreadPoolExecutor(1, "sawplan-highs")
    _own.thread.submit(highs.run).result()
