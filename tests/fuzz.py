"""Coverage-guided fuzzing of the parsers: `python -m tests.fuzz TARGET SECONDS`. Only a SawplanError may come out."""

import io
import sys
import tempfile
import tomllib
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import atheris

from sawplan.prepare.lists import files_of, read_files

with atheris.instrument_imports(include=["sawplan"]):
    import sawplan.public
    from sawplan.layout.check import checked_layouts
    from sawplan.model.settings import Layer
    from sawplan.settings_file import from_table
    from sawplan.write import plan_file
    from sawplan.write.formats import ALWAYS, FORMATS, autocut, ptx
    from sawplan.write.formats.format import Source, whole

DATA = Path(__file__).parent / "data"
SAMPLES = DATA.parent.parent / "samples"
PLAN, OUTPUT = plan_file.load(DATA / "plan-v1.json")
LAYOUTS = checked_layouts(PLAN)
WORKBOOK, WORKSHEET = zipfile.ZipFile(DATA / "hard" / "error-cells.xlsx"), "xl/worksheets/sheet1.xml"


def lengths(data):
    assert sawplan.to_length(data.decode(errors="replace")) >= 0


def cut_lists(data):
    if not data.startswith((b"PK", b"\xd0\xcf")):  # workbooks are calamine's to parse
        with suppress(sawplan.InputError):
            sawplan.read_parts(DATA / "cutlists" / "clean.csv", stock=io.BytesIO(data))
        plan_file.encode(sawplan.Plan(sawplan.read_parts(io.BytesIO(data), band_thickness="1mm"), ()), OUTPUT)


def saw_files(data):
    list(ptx.ptx_faults(PLAN.job, next(iter(ptx.runs(PLAN.job, LAYOUTS).values())), data, "fuzz"))
    sawplan.read_parts(io.BytesIO(data))


def autocut_files(data):
    """Projects come in UTF-8 here, so that a changed byte changes one letter."""
    list(autocut.table_faults(PLAN.job, LAYOUTS[0], data.decode(errors="replace"), "fuzz"))
    sawplan.read_parts(io.BytesIO(data))


def autocut_seeds():
    files = list(autocut.write(Source(PLAN, LAYOUTS, OUTPUT)))[:3]
    return [data.decode("utf-16").encode() if path.endswith(".CUT") else data for path, data in files]


def plans(data):
    plan, output = plan_file.decode(data, "fuzz")
    source = Source(plan, checked_layouts(plan), output)
    for each in (*ALWAYS, *(FORMATS[name] for name in ("cuts", "offcuts", "ptx", "autocut"))):
        list(each.write(source))
    if zlib.crc32(data) % 8 == 0:  # the drawings take far longer
        for name in ("report", "dxf"):
            for _, content in FORMATS[name].write(source):
                whole(content)


def workbooks(data):
    """The first worksheet's XML, in a workbook that is otherwise sound."""
    book = io.BytesIO()
    with zipfile.ZipFile(book, "w") as archive:
        for name in WORKBOOK.namelist():
            archive.writestr(name, data if name == WORKSHEET else WORKBOOK.read(name))
    sawplan.read_parts(io.BytesIO(book.getvalue()))


def settings(data):
    try:
        table = tomllib.loads(data.decode())
    except (ValueError, RecursionError):
        return
    read_files(files_of(DATA / "cutlists" / "clean.csv"), from_table(table, Layer.SETTINGS_FILE).without(["stock"]))


def samples(*suffixes):
    paths = (*(DATA / "cutlists").iterdir(), *(DATA / "hard").iterdir(), SAMPLES / "stock.csv")
    return [path.read_bytes() for path in paths if not suffixes or path.suffix in suffixes]


TARGETS = {
    "lengths": (lengths, [text.encode() for text in ("1' 10 1/2\"", "1.200,5 mm", "23¼", "7e2")]),
    "tables": (cut_lists, samples()),
    "texts": (cut_lists, samples(".json", ".md", ".txt")),
    "workbooks": (workbooks, [WORKBOOK.read(WORKSHEET)]),
    "settings": (settings, [(DATA / "sawplan-v1.toml").read_bytes()]),
    "ptx": (saw_files, [data for _, data in ptx.files(PLAN.job, LAYOUTS, 1)]),
    "autocut": (autocut_files, autocut_seeds()),
    "plan": (plans, [path.read_bytes() for path in DATA.glob("plan-v*.json")]),
}


def main(name, seconds):
    target, seeds = TARGETS[name]

    def one_input(data):
        with suppress(sawplan.SawplanError):
            target(data)

    corpus = Path(tempfile.mkdtemp(prefix="sawplan-fuzz-"))
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed)
    flags = [f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={corpus}/"]
    atheris.Setup([sys.argv[0], str(corpus), *flags], one_input)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
