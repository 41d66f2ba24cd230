import csv
import io
import subprocess
import sys
from pathlib import Path

from hypothesis import strategies as st

from sawplan import Job, Material, Part, Piece, Plan, Sheet, Stack, Stock, Strip, read_parts
from sawplan import to_length as mm
from sawplan.layout.checked import Checked
from sawplan.model.job import ReadingReport
from sawplan.model.settings import Layer, Settings
from sawplan.prepare.lists import files_of, read_files

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "samples"
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared" / "data"
COMMAND = [sys.executable, "-m", "sawplan"]

AWKWARD = [
    "<script>alert(1)</script>", "=1+1", "%%d", 'a,"b"', "../x", "CON", "two\nlines", "侧板", "Дверь", "x^J\\P\\U+0041",
    "</noscript>", "@SUM(A1)",
]  # fmt: skip


def job_of(*sizes, sheet=(2440, 1220), kerf=0, trim=0, grain=None, **more):
    """Sizes are (length, width) or (length, width, quantity), in millimetres."""
    parts = [Part(f"P{at}", mm(size[0]), mm(size[1]), *size[2:], grain=grain) for at, size in enumerate(sizes)]
    more.setdefault("stock", [Stock(mm(sheet[0]), mm(sheet[1]))])
    return Job(parts, kerf=mm(kerf), trim=mm(trim), **more)


def stock_of(length, width, quantity=None, cost=None, **more):
    return Stock(mm(length), mm(width), quantity=quantity, cost=cost, **more)


def sheet_of(*strips, first_cut="rip", material=Material(), batch=1):  # noqa: B008
    """Strips are lists of stacks, and stacks lists of part numbers."""
    tree = tuple(Strip(tuple(Stack(tuple(map(Piece, stack))) for stack in strip)) for strip in strips)
    return Sheet(0, material, first_cut, tree, batch)


def awkward_plan():
    """Each awkward text as an id, a name, a material, an order and a band."""
    parts = [Part(text, mm(900), mm(600), 1, text, Material(text), text, edges=(text, "", "", "")) for text in AWKWARD]
    job = Job(parts, name=AWKWARD[0], report=ReadingReport(notes=tuple(AWKWARD)))
    return Plan(job, tuple(sheet_of([[at]], material=part.material) for at, part in enumerate(parts)))


def read(text, encoding="utf-8", stock=None, **options):
    data = text if isinstance(text, bytes) else text.encode(encoding)
    return read_parts(io.BytesIO(data), stock=stock and io.BytesIO(stock.encode()), **options)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and ".sawplan" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def set_aside_in(folder):
    """Return the files of each dated folder in `earlier`, the oldest first."""
    return [files_in(dated) for dated in sorted((folder / "earlier").glob("*"))]


def run(*arguments, **options):
    options.setdefault("encoding", "utf-8")
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, check=False, **options)


@st.composite
def jobs(draw, with_stock=False):
    """Decimal sizes, kerf, trim, grain, two materials and any first cut."""

    def length(low, high):
        return draw(st.integers(low * 10, high * 10)) * mm(0.1)

    kerf, trim = mm(draw(st.sampled_from([0, 3.2, 4.4, "1/8in"]))), mm(draw(st.sampled_from([0, 2, 10.5])))
    sheet = Stock(length(900, 2800), length(700, 1400))
    materials = [Material("A"), Material("A", mm(18))]
    parts = []
    for number in range(draw(st.integers(1, 9))):
        grain = draw(st.sampled_from([None, "none", "length", "width"]))
        size = (min(length(30, 2000), sheet.length - 2 * trim), min(length(30, 800), sheet.width - 2 * trim))
        size = size[::-1] if grain == "width" else size
        material, quantity = draw(st.sampled_from(materials)), draw(st.sampled_from([1, 1, 2, 3, 14]))
        parts.append(Part(f"P{number}", *size, quantity, f"part {number}", material, f"O{number % 4}", grain))
    stock = [sheet]
    if with_stock:
        stock = []
        for material in materials:
            stock.append(Stock(sheet.length, sheet.width, material, draw(st.sampled_from([None, 0, 1, 3])), 40.0))
            for _ in range(draw(st.integers(0, 3))):
                quantity, cost = draw(st.sampled_from([None, 1, 2])), draw(st.sampled_from([None, 0.0, 15.0, 55.5]))
                size = length(300, 3000), length(200, 1500)
                stock.append(Stock(*size, material, quantity, cost, is_offcut=draw(st.booleans())))
    return Job(parts, stock, kerf, trim, first_cut=draw(st.sampled_from(["any", "rip", "cross"])))


def given_settings(**values):
    """Return these values as the user's own layer of settings."""
    return Settings.of(Layer.USER, values)


def outcome_of_reading(source, **values):
    return read_files(files_of(source), given_settings(**values))


def change_settings(shop, number, **values):
    """Change a job's settings as the page does, where None unsets one. Return the job's new state."""
    job = shop.job(number)
    state = job.state()
    job.save_draft(state.draft.with_settings(given_settings(**values), values), state.revision)
    return job.state()


def layouts_of(plan):
    return Checked.of(plan).layouts
