"""What the computer offers."""

import os
import sys

# A plan is millions of small objects that live to the end. By default Python looks through them all, again and again.
COLLECTION_THRESHOLDS = (500_000, 20, 100)


def num_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def child_command(module: str, function: str) -> list[str]:
    """That runs a function in a new Python. Unlike multiprocessing, it neither forks nor runs the caller's script."""
    return [
        sys.executable,
        "-c",
        f"import sys; sys.path[:] = {sys.path!a}; from {module} import {function}; {function}()",
    ]
