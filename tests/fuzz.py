"""Coverage-guided fuzzing of the parsers: `python -m tests.fuzz TARGET SECONDS`. Only a SawplanError may come out."""

import io
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["sawplan"]):
    import sawplan
    from sawplan.layout.check import checked_layouts
    from sawplan.write import plan_file
    from sawplan.write.formats import FORMATS, ptx
    from sawplan.write.formats.format import Source

DATA = Path(__file__).parent / "data"
SAMPLES = DATA.parent.parent / "samples"
PLAN, OUTPUT = plan_file.load(DATA / "plan-v1.json")
LAYOUTS = checked_layouts(PLAN)


def lengths(data):
    assert sawplan.to_length(data.decode(errors="replace")) >= 0


def cut_lists(data):
    if not data.startswith((b"PK", b"\xd0\xcf")):  # workbooks are calamine's to parse
        with suppress(sawplan.InputError):
            sawplan.read_parts(DATA / "cutlists" / "clean.csv", stock=io.BytesIO(data))
        plan_file.encode(sawplan.Plan(sawplan.read_parts(io.BytesIO(data), band_thickness="1mm"), ()), OUTPUT)


def saw_files(data):
    list(ptx.saw_faults(PLAN.job, next(iter(ptx.runs(PLAN.job, LAYOUTS).values())), data, "fuzz"))


def plans(data):
    plan, output = plan_file.decode(data, "fuzz")
    source = Source(plan, checked_layouts(plan), output)
    for name in ("cuts", "ptx"):
        list(FORMATS[name].write(source))


TARGETS = {
    "lengths": (lengths, [text.encode() for text in ("1' 10 1/2\"", "1.200,5 mm", "23¼", "7e2")]),
    "tables": (
        cut_lists,
        [
            path.read_bytes()
            for path in (*(DATA / "cutlists").iterdir(), *(DATA / "hard").iterdir(), SAMPLES / "stock.csv")
        ],
    ),
    "ptx": (saw_files, [data for _, data in ptx.files(PLAN.job, LAYOUTS, 1)]),
    "plan": (plans, [(DATA / "plan-v1.json").read_bytes()]),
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
