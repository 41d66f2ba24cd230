"""The project file: XML in UTF-16."""

from __future__ import annotations

import codecs
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from xml.etree.ElementTree import Element, indent, tostring

from sawplan.exchange.autocut import UNLIMITED
from sawplan.layout.geometry import Layout
from sawplan.model.lengths import MM
from sawplan.write.formats.autocut.panels import Panel, Project, millimetres
from sawplan.write.formats.saw_files import parts_made
from sawplan.write.text import one_line

NAMESPACE = "http://www.King-stone.com"
DECLARATION = '<?xml version="1.0" encoding="UTF-16" standalone="yes"?>'


def _element(tag: str, values: Mapping[str, object], inner: Iterable[Element] = ()) -> Element:
    """Make an element with these attributes. Values of None are left out."""
    element = Element(tag)
    for name, value in values.items():
        if value is not None:
            element.set(name, str(value).lower() if isinstance(value, bool) else one_line(str(value)))
    element.extend(inner)
    return element


def _area(area: int) -> str:
    return f"{float(Fraction(area, MM**2)):.4f}".rstrip("0").rstrip(".")


def _counted(counts: Mapping[int, int]) -> str:
    return ",".join(f"{uid}*{count}" if count > 1 else str(uid) for uid, count in sorted(counts.items()))


def _size(length: int, width: int) -> dict[str, object]:
    return {"X": millimetres(length), "Y": millimetres(width)}


def _spare_area(tree: Panel) -> int:
    return sum(panel.rect.area for panel in tree.walk() if panel.is_spare)


class _Writer:
    def __init__(self, project: Project) -> None:
        self.project, self.job = project, project.job
        self.spare_uids = {size: uid for uid, size in enumerate(project.spares)}
        self.boards: Counter[tuple[int, int, int]] = Counter()
        for layout in project.layouts:
            self.boards[_board_of(layout)] += layout.num_sheets

    def _parts(self) -> Iterator[Element]:
        project, counts = self.project, Counter[int]()
        for index, count in project.made.items():
            counts.update(dict.fromkeys({project.uids[index], project.parents[index]}, count))
        for index, uid in project.uids.items():
            part, parent = self.job.parts[index], project.parents[index]
            length, width, can_turn = project.size_of(part)
            about = {"Turn": can_turn, "Count": counts[uid], "Parent": None if parent == uid else parent}
            yield _element("Shape", {"Name": part.label, **_size(length, width), **about})

    def _sheets(self) -> Iterator[Element]:
        for (index, left, bottom), used in self.boards.items():
            stock = self.job.stock[index]
            count = max(used, UNLIMITED if stock.quantity is None else stock.quantity)
            about = {"Turn": False, "Sx": millimetres(left), "Sy": millimetres(bottom), "Count": count}
            yield _element("Shape", {"Name": self.project.name, **_size(stock.length, stock.width), **about})

    def _about(self, layout: Layout, panel: Panel) -> dict[str, object]:
        project = self.project
        if panel.is_spare:
            return {"UID": self.spare_uids[panel.rect.x_length, panel.rect.y_length], "Spare": True}
        if panel.place is None:
            return {"Side": millimetres(panel.side)}
        uids = {project.uids[own.part]: len(sheets) for own, sheets in layout.parts_at(panel.place).items()}
        angle = 90 if project.is_turned(layout.placements[panel.place].part, panel.rect) else None
        return {"Angle": angle, "UID": panel.uid, "UIDS": None if list(uids) == [panel.uid] else _counted(uids)}

    def _panels(self, layout: Layout, outer: Panel) -> Iterator[Element]:
        for group in outer.groups:
            for panel in group:
                x, y, length, width = panel.rect
                place = {"Px": millimetres(x) if x else None, "Py": millimetres(y) if y else None}
                grouped = {"Grouped": len(group) if panel is group[0] and len(group) > 1 else None}
                values = {**_size(length, width), **place, **self._about(layout, panel), **grouped}
                yield _element("Part", values, self._panels(layout, panel))

    def _layouts(self) -> Iterator[Element]:
        project = self.project
        for at, (layout, tree) in enumerate(zip(project.layouts, project.trees, strict=True)):
            uids = {project.uids[index]: count for index, count in parts_made([layout]).items()}
            values = {
                "ID": at,
                "SheetID": list(self.boards).index(_board_of(layout)),
                "Count": layout.num_sheets,
                "Cut": not tree.is_rip,
                "Side": millimetres(tree.side),
                "SheetName": project.name,
                **_size(*layout.outline.size),
                "SX": millimetres(layout.trims.left),
                "SY": millimetres(layout.trims.bottom),
                "UIDS": _counted(uids) + ",",
                "UnitCount": len(layout.placements),
                "UnitArea": _area(sum(placement.rect.area for placement in layout.placements)),
                "SheetArea": _area(layout.outline.area),
                "SpareArea": _area(_spare_area(tree)),
            }
            yield _element("Layout", values, self._panels(layout, tree))

    def _spares(self) -> Iterator[Element]:
        _, left, bottom = next(iter(self.boards))
        for (length, width), count in self.project.spares.items():
            about = {"Turn": False, "Sx": millimetres(left), "Sy": millimetres(bottom), "Count": count}
            name = f"#{millimetres(length)}x{millimetres(width)}"
            yield _element("Shape", {"Name": name, **_size(length, width), **about})

    def _solution(self) -> Element:
        project, job = self.project, self.job
        pairs = list(zip(project.layouts, project.trees, strict=True))
        values = {
            "SolverName": "sawplan",
            "SolveGap": millimetres(job.blade),
            "UnitCounts": "".join(f"{count}," for count in project.made.values()),
            "SheetCounts": "".join(f"{count}," for count in self.boards.values()),
            "SumUnitArea": _area(sum(count * job.parts[index].area for index, count in project.made.items())),
            "SumSheetArea": _area(sum(layout.num_sheets * layout.outline.area for layout, _ in pairs)),
            "SumSpareArea": _area(sum(layout.num_sheets * _spare_area(tree) for layout, tree in pairs)),
        }
        spares = _element("Spares", {"Type": "Shape", "Count": len(project.spares)}, self._spares())
        return _element("Solution", values, [_element("Layouts", {}, self._layouts()), spares])

    def root(self) -> Element:
        project, job = self.project, self.job
        has_grain = any(job.grain_of(job.parts[index]) != "none" for index in project.made)
        inner = [
            _element("Objective", {"Type": "Shape", "Count": len(project.made)}, self._parts()),
            _element("Condition", {"Type": "Shape", "Count": len(self.boards)}, self._sheets()),
            _element("Solutions", {"Selected": 0}, [self._solution()]),
        ]
        values = {"Class": 3, "Type": project.name, "Ply": project.thickness, "Grain": has_grain}
        whole = _element("Project", {"Name": job.name, "Selected": -1}, [_element("Data", values, inner)])
        return _element("AutoCUT", {"xmlns": NAMESPACE, "ver": 700}, [whole])


def _board_of(layout: Layout) -> tuple[int, int, int]:
    """Its row of stock, and the trims at which the saw starts. The far ones go with the waste."""
    return layout.sheet.stock, layout.trims.left, layout.trims.bottom


def project_file(project: Project) -> bytes:
    root = _Writer(project).root()
    indent(root)
    elements = tostring(root, "unicode").replace(" />", "/>")  # AutoCUT's own files have no space there.
    text = f"{DECLARATION}\n{elements}\n"
    return codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le")
