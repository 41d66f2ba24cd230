import os
import subprocess
import sys

import pytest

PROGRAM = """
import numpy as np
from sawplan.solvers.batching import Order, assign_batches, shuffle_orders
from sawplan.solvers.budget import Budget
orders = [Order(1, 1, {0: 0.3})] * 2
print(shuffle_orders.is_cached, assign_batches(orders, 2, 2, Budget(0), np.random.default_rng())[1])
"""


def start(cache, prelude=""):
    environment = {**os.environ, "SAWPLAN_CACHE": str(cache)}
    return subprocess.Popen(
        [sys.executable, "-c", prelude + PROGRAM], env=environment, stdout=subprocess.PIPE, text=True
    )


def said(process):
    return process.communicate()[0].strip()


def test_the_cache_survives_two_runs_at_once_and_damage(tmp_path):
    assert all(said(process).endswith("[1, 1]") for process in [start(tmp_path), start(tmp_path)])
    said(start(tmp_path))
    assert said(start(tmp_path)) == "True [1, 1]"
    for file in tmp_path.rglob("*.nbc"):
        data = file.read_bytes()
        file.write_bytes(data[:2000] + bytes(500) + data[2500:])
    assert said(start(tmp_path)) == "False [1, 1]"
    assert said(start(tmp_path)) == "True [1, 1]"


@pytest.mark.parametrize("broken", ["pathlib.Path.touch", "os.replace"], ids=["read-only", "disk full"])
def test_it_runs_where_no_cache_can_be_written(broken, tmp_path):
    prelude = f"import numba, os, pathlib\ndef fail(*a, **k): raise OSError(28, 'no')\n{broken} = fail\n"
    assert said(start(tmp_path, prelude)) == "False [1, 1]"


def test_a_folder_that_denies_writes_is_never_handed_to_tempfile(tmp_path):
    said(start(tmp_path))
    prelude = """
import numba, pathlib, tempfile
def deny(*a, **k): raise PermissionError(13, 'no')
def spin(*a, **k): raise SystemExit('on Windows this would not end')
pathlib.Path.touch, tempfile.TemporaryFile = deny, spin
"""
    assert said(start(tmp_path, prelude)) == "False [1, 1]"


def test_a_cached_kernel_loads_without_the_compiler(tmp_path):
    said(start(tmp_path))
    ending = "import atexit, sys\natexit.register(lambda: print('numba.np.arraymath' in sys.modules))\n"
    assert said(start(tmp_path, ending)).split("\n") == ["True [1, 1]", "False"]
