"""A list that states no unit is in millimetres, unless its sizes say otherwise."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sawplan.model.lengths import MM, readable_size
from sawplan.model.messages import Flag, Message, joined
from sawplan.model.parts import Part
from sawplan.model.stock import Stock
from sawplan.read.understanding import evidence
from sawplan.read.understanding.data import Answer, Doubt, Question, Understanding

NAMES = {"in": "inches", "cm": "centimetres", "mm": "millimetres", "m": "metres"}
LONGEST_IN_INCHES, LONGEST_IN_CENTIMETRES = 120, 280


def _is_tape_size(side: int) -> bool:
    """Sixteenths that are not halves: nobody writes those in metric."""
    return side % (MM // 16) == 0 and side % (MM // 2) != 0


def _shown_by_cells(file: Understanding, parts: Sequence[Part]) -> str:
    """The unit that thicknesses, materials' names or several tape sizes show. Empty if they show none."""
    thicknesses = {part.material.thickness / MM for part in parts if part.material.thickness}
    names = {part.material.name for part in parts} | {line for record in file.records()[:1] for line in record.headings}
    stated = {evidence.stated_thickness(name) for name in names} - {""}
    sides = {side for part in parts for side in (part.length, part.width)}
    is_in_sixteenths = all(side % (MM // 16) == 0 for side in sides)
    if thicknesses & {1.5, 1.6, 1.8, 1.9} and max(thicknesses) < 4 and not any(map(_is_tape_size, sides)):
        return "cm" if min(thicknesses) >= 0.3 and not thicknesses & {0.75} else ""
    has_inch_boards = any(0.1 < each < 1 and (each == 0.5 or _is_tape_size(round(each * MM))) for each in thicknesses)
    has_inch_names = bool(stated) and not any(text.endswith(("mm", "мм", "毫米")) for text in stated)
    return (
        "in" if has_inch_boards or has_inch_names or (is_in_sixteenths and sum(map(_is_tape_size, sides)) > 2) else ""
    )


def _likeliest(file: Understanding, longest: float, has_tape_sizes: bool) -> str:
    if longest <= 3:
        return "m"
    titles = "".join(title for columns in file.by_columns() for title in columns.titles).lower()
    has_metric_boards = any((part.material.thickness or 0) >= 3 * MM for part in file.parts)
    return "in" if has_tape_sizes or (longest <= 97 and "width" in titles and not has_metric_boards) else "cm"


def settle_unit(file: Understanding, stock: Sequence[Stock], metric: Mapping[str, str], is_usual: bool) -> None:
    """For a list that states no unit, and was read as millimetres. `metric` are settings that must stay so.

    If the shop's settings say that millimetres are usual, a doubt is only a warning.
    """
    parts = file.parts
    sheet = max(stock, key=lambda sheet: sheet.area)
    size = readable_size(sheet.length, sheet.width, "mm")
    longest = max(max(part.length, part.width) for part in parts) / MM
    is_little = sum(part.area * part.quantity for part in parts) < 0.1 * sheet.area
    has_tape_sizes = any(_is_tape_size(side) for part in parts for side in (part.length, part.width))
    num_slivers = sum(min(part.length, part.width) < 10 * MM for part in parts)
    are_slivers = longest <= LONGEST_IN_CENTIMETRES and 2 * num_slivers > len(parts)
    shown = _shown_by_cells(file, parts) if longest <= LONGEST_IN_CENTIMETRES else ""
    if (max(sheet.length, sheet.width) / MM, min(sheet.length, sheet.width) / MM) in evidence.INCH_SHEETS:
        cause, guess = f"a sheet of {size} looks like inches, not millimetres", "in"
    elif max(sheet.length, sheet.width) < 1000 * MM:
        return
    elif (is_little and (longest < 100 or are_slivers)) or (longest <= LONGEST_IN_INCHES and has_tape_sizes):
        cause = (
            f"no side is above {longest:g}: that looks like inches or centimetres, not millimetres on a sheet of {size}"
        )
        guess = shown or _likeliest(file, longest, has_tape_sizes)
    else:
        is_furniture = evidence.share([part.name for part in parts], evidence.like_furniture) >= 0.5
        if longest < LONGEST_IN_CENTIMETRES and (is_little or is_furniture or shown):
            doubt = "The list states no unit, and in millimetres its parts are very small."
            others = joined(", ", [Flag("list_units", "cm"), Flag("units", "in")])
            file.warn(Message(f"{doubt} Say ", others, ", or ", Flag("units", "mm"), " if that is right."))
        return
    if is_usual:
        doubt = f"The list states no unit and is read in millimetres, as the settings say, but {cause}"
        file.warn(Message(f"{doubt} (", Flag("list_units"), ")."))
        return
    settings = {"in": {"units": "in", **metric}, "mm": {"units": "mm"}}
    units = dict.fromkeys([guess, "in", "cm", "mm"])
    answers = tuple(Answer(NAMES[unit], settings.get(unit, {"list_units": unit})) for unit in units)
    is_settled = guess == shown
    taken = f"The list states no unit. It is read in {NAMES[guess]}, as its sizes and thicknesses show"
    text = Message(f"{taken} (", Flag("units"), ").") if is_settled else f"{file.name} states no unit, and {cause}."
    file.questions.append(Question(Doubt.UNIT, text, answers, is_settled))
