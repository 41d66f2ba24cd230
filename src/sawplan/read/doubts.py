"""What a cut list leaves truly open. Each doubt stops the reading and names the option that settles it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sawplan.model.errors import InputError
from sawplan.model.lengths import MM, readable_size
from sawplan.model.parts import Part
from sawplan.model.stock import Stock
from sawplan.read.columns import Columns
from sawplan.read.headers import recognise
from sawplan.read.measures import try_parse
from sawplan.read.records import Records, brief, some
from sawplan.read.vocabulary import HEADERS, MATERIAL_WORDS, VAGUE_NUMBERS, fold

THICKEST = 60  # a third side up to this, in whatever unit, can be a thickness
INCH_SHEETS = {(96, 48), (97, 49), (120, 60), (120, 48), (108, 60), (60, 60)}
_MATTERS = ("length", "width", "quantity", "material", "thickness", "grain", "cost")


def settle_columns(file: Records, settled: Sequence[str] = ()) -> None:
    for columns in file.headers:
        rows = [record.row for record in file.records if record.columns is columns]
        for name, one, other in columns.twins:
            if name in _MATTERS and any(row.cell(one) != row.cell(other) for row in rows):
                raise InputError(
                    f"{file.name}: columns {one + 1} ({columns.title(one)}) and {other + 1} ({columns.title(other)}) "
                    f"both give the {name}; choose with --column {name}={one + 1} or --column {name}={other + 1}"
                )
        if columns.third_side is not None:
            _settle_third_side(file, columns, [row.cell(columns.third_side) for row in rows], columns.third_side)
        for name, could_be in _SUSPECTS.items():
            if rows and name not in columns.at and name not in file.mapping and name not in settled:
                for at in _open_columns(columns, name):
                    if could_be([row.cell(at) for row in rows], at == columns.at.get("id")):
                        raise InputError(
                            f"{file.name}: no column is known as the {name}, but {columns.title(at)!r} could be; "
                            f"say --column {name}={at + 1}, or --column {name}=none if it is not"
                        )


def _open_columns(columns: Columns, name: str) -> list[int]:
    """Those whose header says nothing, or something as vague as "No." or "Type"."""
    vague = {"quantity": ("id", VAGUE_NUMBERS), "material": ("type", HEADERS["type"])}.get(name, ("", ()))
    found = [at for at in columns.unused if not recognise(columns.title(at)).field]
    return found + [at for field, at in columns.at.items() if field == vague[0] and fold(columns.title(at)) in vague[1]]


def _like_counts(cells: Sequence[str], is_id: bool) -> bool:
    if not all(re.fullmatch("[1-9][0-9]{0,2}", cell) for cell in cells):
        return False
    counts = list(map(int, cells))
    is_numbering = counts == sorted(set(counts)) or sorted(counts) == list(range(1, len(counts) + 1))
    return not (is_numbering and (is_id or len(counts) > 3))


def _like_thicknesses(cells: Sequence[str], is_id: bool) -> bool:
    return len(set(cells)) > 1 and all(re.fullmatch(r"([3-689]|1[025689]|2[258]|3[08]) ?(mm)?", cell) for cell in cells)


def _like_material(text: str) -> bool:
    return any(word in fold(text) for word in MATERIAL_WORDS)


def _like_materials(cells: Sequence[str], is_id: bool) -> bool:
    return len(set(cells)) > 1 and all(cells) and 2 * sum(map(_like_material, cells)) >= len(cells)


_SUSPECTS = {"quantity": _like_counts, "thickness": _like_thicknesses, "material": _like_materials}


def _settle_third_side(file: Records, columns: Columns, cells: Sequence[str], at: int) -> None:
    values = [measure.value for measure in map(try_parse, cells) if measure]
    if not values:
        return
    sides = [m.value for r in file.records for name in ("length", "width") if (m := try_parse(r(name)))]
    if "thickness" not in columns.at and max(values) <= min(THICKEST, max(sides, default=0) / 8):
        columns.at["thickness"] = at
    elif "thickness" not in columns.at or columns.vertical:
        titles = [columns.title(column) for column in (columns.at["length"], columns.at["width"], at)]
        raise InputError(
            f"{file.name} has three sides ({', '.join(titles)}); "
            "say which two are cut with --column length=HEADER --column width=HEADER"
        )


def settle_headings(file: Records) -> None:
    """Tables under headings such as "Birch 18 mm" must not end up on one sheet."""
    if "material" in file.mapping or any("material" in columns.at for columns in file.headers):
        return
    headings = list(dict.fromkeys(record.heading or record.worksheet for record in file.records))
    like_materials = [
        heading for heading in headings if re.search(r'\d\s*(mm|мм|"|in\b)', heading) or _like_material(heading)
    ]
    if len(headings) > 1 and like_materials:
        named = some([repr(brief(heading)) for heading in like_materials])
        raise InputError(
            f"{file.name} has no material column, but headings such as {named}; "
            "say --column material=heading if they are the materials, or --column material=none if not"
        )


def settle_unit(name: str, parts: Sequence[Part], stock: Sequence[Stock]) -> list[str]:
    """For a list that states no unit and was read as millimetres. Returns a note if it is merely odd."""
    sheet = max(stock, key=lambda sheet: sheet.area)
    size = readable_size(sheet.length, sheet.width, "mm")
    longest = max(max(part.length, part.width) for part in parts)
    share = sum(part.area * part.quantity for part in parts) / sheet.area
    in_eighths = {side % MM for part in parts for side in (part.length, part.width) if side % (MM // 16) == 0}
    has_tape_sizes = bool(in_eighths - {0, MM // 2})
    options = "say --units in, --units cm, or --units mm if they really are"
    if (max(sheet.length, sheet.width) / MM, min(sheet.length, sheet.width) / MM) in INCH_SHEETS:
        raise InputError(f"{name} states no unit, and a sheet of {size} looks like inches, not millimetres; {options}")
    if max(sheet.length, sheet.width) < 1000 * MM:
        return []
    if (longest < 100 * MM and share < 0.1) or (longest <= 120 * MM and has_tape_sizes):
        raise InputError(
            f"{name} states no unit, and no side is above {longest / MM:g}: that looks like inches or centimetres, "
            f"not millimetres on a sheet of {size}; {options}"
        )
    return ["The parts are very small: if they are in centimetres, say --units cm."] * (
        longest < 280 * MM and share < 0.1
    )
