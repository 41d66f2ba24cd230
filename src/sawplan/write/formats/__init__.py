"""The table of formats. Each is a module or a folder that defines a FORMAT, and loads its libraries only when used."""

from sawplan.write.formats import autocut, contest, cuts, dxf, html, labels, offcuts, pdf, placements, ptx, stock_after

ALWAYS = (placements.FORMAT, stock_after.FORMAT)  # beside plan.json
FORMATS = {
    "dxf": dxf.FORMAT,
    "report": html.FORMAT,
    "cuts": cuts.FORMAT,
    "offcuts": offcuts.FORMAT,
    "ptx": ptx.FORMAT,
    "report-pdf": pdf.FORMAT,
    "labels": labels.FORMAT,
    "contest": contest.FORMAT,
    "autocut": autocut.FORMAT,
}
