"""The table of formats. Each is a module or a folder that defines a FORMAT, and loads its libraries only when used."""

from sawplan.write.formats import autocut, contest, cuts, dxf, labels, offcuts, placements, ptx, report, stock_after

ALWAYS = (placements.FORMAT, stock_after.FORMAT)  # beside plan.json
FORMATS = {
    "dxf": dxf.FORMAT,
    "report": report.FORMAT,
    "cuts": cuts.FORMAT,
    "offcuts": offcuts.FORMAT,
    "ptx": ptx.FORMAT,
    "labels": labels.FORMAT,
    "contest": contest.FORMAT,
    "autocut": autocut.FORMAT,
}
