"""The table of formats. Each is a module or a folder that defines a FORMAT, and loads its libraries only when used."""

from sawplan.model.job import Job
from sawplan.write.file_options import FileOptions
from sawplan.write.formats import (
    autocut,
    cam,
    contest,
    cuts,
    dxf,
    html,
    labels,
    offcuts,
    pdf,
    placements,
    ptx,
    stock_after,
)
from sawplan.write.formats.format import Format

ALWAYS = (placements.FORMAT, stock_after.FORMAT)  # beside plan.json
FORMATS = {
    "dxf": dxf.FORMAT,
    "cam": cam.FORMAT,
    "report": html.FORMAT,
    "cuts": cuts.FORMAT,
    "offcuts": offcuts.FORMAT,
    "ptx": ptx.FORMAT,
    "report-pdf": pdf.FORMAT,
    "labels": labels.FORMAT,
    "contest": contest.FORMAT,
    "autocut": autocut.FORMAT,
}
EVERY = (*ALWAYS, *FORMATS.values())


def chosen(options: FileOptions, job: Job) -> list[Format]:
    return [each for each in (*ALWAYS, *(FORMATS[name] for name in options.formats)) if each.applies(job)]
