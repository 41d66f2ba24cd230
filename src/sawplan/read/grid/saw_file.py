"""Another optimiser's file becomes a table of parts, with each part in the row of its line."""

from __future__ import annotations

import re

from sawplan.exchange.autocut import is_autocut, read_autocut
from sawplan.exchange.contents import SawFile, SawPart
from sawplan.exchange.ptx import is_ptx, read_ptx
from sawplan.model.errors import InputError
from sawplan.model.lengths import decimal
from sawplan.model.parts import EDGE_NAMES
from sawplan.read.grid.table import Exact, Row, Table, clean

MARKS = re.compile(rb"P\0*A\0*R\0*T\0*S\0*_|H\0*E\0*A\0*D\0*E\0*R|A\0*u\0*t\0*o\0*C\0*U\0*T|#thickness,")


def saw_file_of(text: str, name: str) -> SawFile | None:
    """Read a PTX file or an AutoCUT project. Return None if the text is something else."""
    if text.startswith("#thickness,repetition,"):
        raise InputError(f"{name} is one pattern of an AutoCUT job; give its project, the file that ends in .CUT")
    file = read_autocut(text, name) if is_autocut(text) else read_ptx(text, name) if is_ptx(text) else None
    if file and not file.parts:
        raise InputError(f"{name} is {file.kind}, but has no parts")
    return file


def parts_table(file: SawFile) -> Table:
    """Make the table, without the columns that would be empty. Codes that repeat are names, and no ids."""
    unit = file.unit
    are_ids = len({part.code for part in file.parts}) == len(file.parts) and any(part.name for part in file.parts)
    sawn = "Cut " if any(part.finished for part in file.parts) else ""

    def length(ticks: int | None) -> str:
        return "" if ticks is None else Exact(decimal(ticks, unit))

    def cells(part: SawPart) -> dict[str, str]:
        finished_length, finished_width = part.finished or (None, None)
        return {
            "ID": clean(part.code) if are_ids else "",
            "Name": clean(part.name or ("" if are_ids else part.code)),
            f"{sawn}Length ({unit})": length(part.length),
            f"{sawn}Width ({unit})": length(part.width),
            "Quantity": str(part.required),
            "Material": clean(part.material.name),
            f"Thickness ({unit})": length(part.material.thickness),
            "Grain": part.grain or "",
            **{f"Edge {side}": clean(band) for side, band in zip(EDGE_NAMES, part.edges, strict=True)},
            "Order": clean(part.order),
            f"Finished Length ({unit})": length(finished_length),
            f"Finished Width ({unit})": length(finished_width),
        }

    rows = list(map(cells, file.parts))
    titles = [title for title in rows[0] if any(row[title] for row in rows)]
    numbers = [part.line for part in file.parts]
    numbers = numbers if len(set(numbers)) == len(numbers) else list(range(1, len(numbers) + 1))  # XML on one line
    body = (Row(number, [row[title] for title in titles]) for number, row in zip(numbers, rows, strict=True))
    return Table([Row(0, titles, True), *body], file.kind)
