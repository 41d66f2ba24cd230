import shutil
import tempfile
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import pytest

from sawplan.shop.job_store import ShopJobStore
from sawplan.write import folder

# A kill can come before any of these.
STEPS_OF_A_COMMIT = [
    (ShopJobStore, "_save"),
    (ShopJobStore, "_save_plan"),
    (ShopJobStore, "_begin_write"),
    (ShopJobStore, "_write_files"),
    (ShopJobStore, "_end_write"),
    (folder, "save"),
    (folder, "_rename"),
]


class Killed(BaseException):
    pass


@contextmanager
def killed_at(step, home):
    """Kill what runs here before this step of its commit, counted from 0. Yield the names of the steps it has begun.

    A killed process tidies nothing up. So `home` is copied at the moment of the kill, and put back afterwards.
    """
    begun = []

    def deadly(function):
        def run(*arguments, **keywords):
            begun.append(function.__name__)
            if len(begun) == step + 1:
                shutil.copytree(home, copy, dirs_exist_ok=True, ignore=shutil.ignore_patterns("lock"))
                raise Killed
            return function(*arguments, **keywords)

        return run

    with tempfile.TemporaryDirectory() as copy:
        try:
            with pytest.MonkeyPatch.context() as patch:
                for owner, name in STEPS_OF_A_COMMIT:
                    patch.setattr(owner, name, deadly(getattr(owner, name)))
                yield begun
        except Killed:
            shutil.rmtree(home)
            shutil.copytree(copy, home)


def once(action):
    """Return a progress callback that does something at its first call, as another user might during a search."""
    pending = [action]
    return lambda _: pending and pending.pop()()


def recuts_in(plan):
    parts = (plan.job.parts[piece.part] for sheet in plan.sheets for piece in sheet.pieces)
    return Counter(part.name for part in parts if part.extra == "recut")


def sheets_in_saw_files(path):
    """Count the sheets that the saw would cut from a folder's PTX files."""
    lines = (line for file in Path(path, "ptx").glob("*.ptx") for line in file.read_text(encoding="ascii").splitlines())
    return sum(int(line.split(",")[5]) for line in lines if line.startswith("PATTERNS"))
