"""A list that states no unit is in millimetres, unless its sizes say otherwise."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sawplan.model.lengths import MM, UNIT_NAMES, readable_size
from sawplan.model.messages import Flag, compose, joined
from sawplan.model.parts import Part
from sawplan.model.sections import is_lumber, section_in
from sawplan.model.stock import STANDARD_SHEET, Stock
from sawplan.prepare.lengths import metric_settings
from sawplan.read import evidence
from sawplan.read.doubts import Doubt, Question, answer
from sawplan.read.judge import judge
from sawplan.read.measures import try_parse
from sawplan.read.records import Understanding

_INCH_BOARD = re.compile(r"(?<![\w/])[1357]/[248](?![\d/])")
LONGEST_IN_INCHES, LONGEST_IN_CENTIMETRES = 120, 280


def _is_tape_size(side: int) -> bool:
    """Tell whether a size is in sixteenths that are not halves, which nobody writes in metric."""
    return side % (MM // 16) == 0 and side % (MM // 2) != 0


def _shown_by_cells(understanding: Understanding, parts: Sequence[Part]) -> str:
    """Return the unit that the thicknesses, the materials' names or several tape sizes show, if they show one."""
    boards = {part.material for part in parts}
    thicknesses = {board.thickness / MM for board in boards if board.thickness and not section_in(board.name)}
    records = understanding.records()
    names = {board.name for board in boards} | {line for record in records[:1] for line in record.headings}
    stated = {evidence.stated_thickness(name) for name in names} - {""}
    sides = {part.length for part in parts} | {part.width for part in parts if not part.material.is_bar}
    if thicknesses & {1.5, 1.6, 1.8, 1.9} and max(thicknesses) < 4 and not any(map(_is_tape_size, sides)):
        return "cm" if min(thicknesses) >= 0.3 and 0.75 not in thicknesses else ""
    has_inch_boards = any(0.1 < size < 1 and (size == 0.5 or _is_tape_size(round(size * MM))) for size in thicknesses)
    written = filter(None, map(try_parse, {record("thickness") for record in records}))
    has_inch_boards |= any(measure.is_fraction for measure in written)
    has_inch_names = bool(stated) or any(is_lumber(name) or _INCH_BOARD.search(name) for name in names)
    has_inch_names &= not any(text.endswith(("mm", "мм", "毫米")) for text in stated)
    is_by_tape = all(side % (MM // 16) == 0 for side in sides) and sum(map(_is_tape_size, sides)) > 2
    return "in" if has_inch_boards or has_inch_names or is_by_tape else ""


def _ask(
    understanding: Understanding, cause: str, first: str, shown: str = "", shown_by: str = "sizes and thicknesses"
) -> None:
    """Ask for the unit. The judge puts the answers in order, and where it finds two as good, `first` comes first."""
    settings = {"in": {"units": "in", **metric_settings(understanding.settings)}, "mm": {"units": "mm"}}
    units = dict.fromkeys([shown or first, "in", "cm", "mm"])
    answers = tuple(answer(UNIT_NAMES[unit], **settings.get(unit, {"list_units": unit})) for unit in units)
    taken = f"The list states no unit. It is read in {UNIT_NAMES[shown or first]}, as its {shown_by} show"
    text = compose(f"{taken} (", Flag("units"), ").") if shown else f"{understanding.name} states no unit, and {cause}."
    understanding.questions.append(Question(Doubt.UNIT, text, answers, is_settled=bool(shown)))


def take_from_drawings(understanding: Understanding, unit: str) -> None:
    _ask(understanding, "", unit, unit, shown_by="drawings")


def doubt_title(understanding: Understanding, stock: Sequence[Stock]) -> None:
    """Doubt a unit that makes the reading absurd, if only a word in a line of text speaks for it."""
    cells = understanding.cells
    if cells.is_by_title and (absurdities := judge(understanding, stock).absurdities):
        text = f"{understanding.name}: it seems to be in {cells.units_text}, but then {absurdities[0]}."
        units = dict.fromkeys(["mm", "cm", "in", cells.bare_unit])
        answers = (answer(UNIT_NAMES[unit], list_units=unit) for unit in units if unit in UNIT_NAMES)
        understanding.ask(Doubt.UNIT, text, *answers, may_settle=True)


def doubt_unit(understanding: Understanding, stock: Sequence[Stock]) -> None:
    """Doubt the unit of a list that states none, and was read as millimetres.

    If the shop's settings say that millimetres are usual, a doubt is only a warning.
    """
    usual, every = understanding.settings.usual_unit, [*understanding.parts, *understanding.bars]
    if understanding.cells.is_stated or understanding.is_unit_drawn or usual not in (None, "mm") or not every:
        return
    parts = [part for part in every if not part.material.is_bar]
    sides = [(part.length, part.width) for part in parts] or [(part.length, part.length) for part in every]
    sheet = max((row for row in stock if not row.is_bar), key=lambda row: row.area, default=STANDARD_SHEET)
    size, longest = readable_size(sheet.length, sheet.width, "mm"), max(map(max, sides)) / MM
    is_little = sum(part.area * part.quantity for part in parts) < 0.1 * sheet.area
    has_tape_sizes = any(_is_tape_size(side) for pair in sides for side in pair)
    may_be_inches = has_tape_sizes or any(part.machining for part in every)
    is_small = longest <= LONGEST_IN_CENTIMETRES
    are_slivers = is_small and (not parts or 2 * sum(min(pair) < 10 * MM for pair in sides) > len(sides))
    shown = _shown_by_cells(understanding, every) if is_small else ""
    if (max(sheet.length, sheet.width) / MM, min(sheet.length, sheet.width) / MM) in evidence.INCH_SHEETS:
        cause = f"a sheet of {size} looks like inches, not millimetres"
        first = "in"
        shown = "in" if shown == "in" else ""
    elif max(sheet.length, sheet.width) < 1000 * MM:
        return
    elif (is_little and (longest < 100 or are_slivers)) or (longest <= LONGEST_IN_INCHES and may_be_inches):
        cause = f"no side is above {longest:g}: that looks like inches or centimetres, not millimetres"
        titles = "".join(title for section in understanding.sections for title in section.columns.titles).lower()
        has_metric_boards = any((part.material.thickness or 0) >= 3 * MM for part in every)
        is_imperial = has_tape_sizes or (longest <= 97 and "width" in titles and not has_metric_boards)
        first = "m" if longest <= 3 else "in" if is_imperial else "cm"
    else:
        is_furniture = is_small and evidence.share([part.name for part in parts], evidence.like_furniture) >= 0.5
        if longest < LONGEST_IN_CENTIMETRES and (is_little or is_furniture or shown):
            doubt = "The list states no unit, and in millimetres its parts are very small."
            others = joined(", ", [Flag("list_units", "cm"), Flag("units", "in")])
            understanding.warn(compose(f"{doubt} Say ", others, ", or ", Flag("units", "mm"), " if that is right."))
        return
    if usual:
        doubt = f"The list states no unit and is read in millimetres, as the settings say, but {cause}"
        understanding.warn(compose(f"{doubt} (", Flag("list_units"), ")."))
    else:
        _ask(understanding, cause, first, shown)
