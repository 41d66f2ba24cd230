"""Reading a DXF file back, to find what was moved, deleted or added in CAD."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.parts import Part
from sawplan.write.file_options import FOR_PEOPLE, ON_PAPER, FileOptions
from sawplan.write.formats.dxf.drawings import DxfFile
from sawplan.write.formats.dxf.geometry import Element, elements_of, elements_of_part, rectangle
from sawplan.write.formats.dxf.layers import Layers
from sawplan.write.formats.dxf.saved import Saved, Unmatched, grid_of, place_text, read_saved

Wanted = Callable[[Sequence[Saved]], Iterable[tuple[str, Element]]]  # It gives each element with where it belongs.


def _name_of(saved: Saved) -> str:
    if not saved.feature or not saved.kind.endswith("LINE") or saved.kind == "SPLINE":
        return f"a {saved.kind}"
    if saved.kind == "LINE":
        return "a line"
    left, bottom, right, top = saved.feature.extents
    is_rectangle = Unmatched([saved]).take(saved.layer, rectangle((left, bottom, right - left, top - bottom)))
    return "an outline" if is_rectangle else "an outline that is no closed rectangle"


class Comparer:
    """Compares the files in a folder with the plan. In the office's drawings, a layer may have marks for people too."""

    def __init__(self, job: Job, output: FileOptions, folder: Path, has_marks: bool) -> None:
        self._job, self._folder, self._layers = job, folder, Layers(job, output)
        roles = self._layers.names.keys() - {*FOR_PEOPLE, *ON_PAPER}
        self._names = {self._layers.key_of(role): self._layers.names[role] for role in roles}
        self._with_marks = self._layers.keys_for_people if has_marks else set()

    def faults(self, path: str, title: str, wanted: Wanted) -> Iterator[str]:
        """Yield how a file differs from what it should hold. The `title` names it in a message."""
        if not (self._folder / path).exists():
            yield f"{title}: the drawing is missing"
            return
        try:
            entities, unit = read_saved(self._folder / path, self._names, self._job.unit)
        except InputError as error:
            yield f"{title}: the drawing cannot be read ({error})"
            return
        unmatched, faults = Unmatched(entities), []
        for where, (role, feature, name) in wanted(entities):
            if (layer := self._layers.key_of(role)) and not unmatched.take(layer, feature):
                faults.append(f"{where}: {name} is missing, moved or changed")
        for saved in (saved for saved in unmatched.left() if saved.layer not in self._with_marks):
            place = f" at {place_text(*saved.feature.points[0], self._job.unit)}" if saved.feature else ""
            faults.append(f"{title}: {_name_of(saved)}{place} on layer {self._names[saved.layer]} is not in the plan")
        if unit != self._job.unit and len(unmatched.left()) == len(entities) > 0:
            faults = [f"{title}: its unit is no longer {self._job.unit}, and its numbers were not converted to {unit}"]
        yield from dict.fromkeys(faults)

    def faults_of_patterns(self, file: DxfFile) -> Iterator[str]:
        def wanted(entities: Sequence[Saved]) -> Iterator[tuple[str, Element]]:
            features = (saved.feature for saved in entities if saved.feature)
            for layout, x, y in grid_of(file, features, self._job.unit):
                for role, feature, name in elements_of(self._job, layout):
                    yield f"{file.path}, pattern {layout.number}", Element(role, feature.moved(x, y), name)

        title = file.path if file.is_overview else f"{file.path}, pattern {file.layouts[0].number}"
        return self.faults(file.path, title, wanted)

    def faults_of_part(self, path: str, part: Part) -> Iterator[str]:
        return self.faults(path, path, lambda _: ((path, element) for element in elements_of_part(part)))
