"""What the DXF files cost: writing a week's, and taking back a sheet whose parts were all moved."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import ezdxf

from benchmarks.measure import Setup, heading, row, spread
from sawplan.write.formats.table import encode
from sawplan.write.lists import parts_table

KITCHEN = Path(__file__).parent.parent / "samples" / "kitchen.csv"
SMALL_PARTS = b"length,width,quantity\n30,24,4000\n"  # They fill one sheet.
USUAL = "dxf,report,cuts,offcuts"


def _seconds(environment: dict[str, str], *arguments: object) -> float:
    started = perf_counter()
    command = [sys.executable, "-m", "sawplan", *map(str, arguments)]
    subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    return perf_counter() - started


def _move_every_part(path: Path) -> None:
    document = ezdxf.readfile(path)
    for outline in document.modelspace().query('*[layer=="PARTS"]'):
        outline.translate(3, 3, 0)
    document.save()


def drawings(setup: Setup) -> None:
    """Whole commands that write DXF files or take them back. Versions --beside take turns, on plans of the last one."""
    versions = {"this one": {}, **{path.name: {"PYTHONPATH": str(path.resolve() / "src")} for path in setup.beside}}
    oldest, week = list(versions.values())[-1], setup.data.weeks()[0]
    heading("DXF files", ["command", "version", "seconds", "median"])
    with TemporaryDirectory() as scratch:
        folder, out = Path(scratch), Path(scratch) / "out"
        lists = {"kitchen": KITCHEN.read_bytes(), week.name: encode(parts_table(week)), "small": SMALL_PARTS}
        for name, data in lists.items():
            (folder / "list.csv").write_bytes(data)
            flags = ("--kerf", 0, "--units", "mm", "--time-limit", 10, "--formats", "none", "--out", folder / name)
            _seconds(oldest, "solve", folder / "list.csv", *flags)

        def export(environment: dict[str, str], name: str, formats: str) -> float:
            shutil.rmtree(out, ignore_errors=True)
            return _seconds(environment, "export", folder / name, "--formats", formats, "--out", out)

        def take_back(environment: dict[str, str], name: str) -> float:
            export(environment, name, "dxf")
            _move_every_part(min(out.glob("dxf/*")))
            return _seconds(environment, "replan", out, "--from-dxf")

        commands = {
            "the kitchen, `export --formats dxf`": (export, "kitchen", "dxf"),
            f"{week.name}, `export --formats dxf`": (export, week.name, "dxf"),
            f"{week.name}, `export` of the usual formats": (export, week.name, USUAL),
            "4,000 moved outlines, `replan --from-dxf`": (take_back, "small"),
        }
        for title, (command, *arguments) in commands.items():
            seconds = {version: [] for version in versions}
            for _, (version, environment) in product(setup.seeds if command is export else [0], versions.items()):
                seconds[version].append(command(environment, *arguments))
            for version, measured in seconds.items():
                row(title, version, spread(measured, ".1f"), f"{median(measured):.1f}")
