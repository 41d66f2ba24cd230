import io
from collections import Counter

import ezdxf

from sawplan import check
from sawplan.layout.build import lay_out
from sawplan.layout.geometry import runs_of


def listed(text):
    return io.BytesIO(text.encode())


def pieces(plan):
    """Each sheet's labels with their rectangles, by its number."""
    parts = plan.job.parts
    return {
        number: sorted((parts[at].id, parts[at].label, rect) for at, _, rect in run.placements)
        for run in runs_of(lay_out(plan))
        for number in run.sheet_numbers
    }


def changed(earlier, later):
    check(later)
    was = pieces(earlier)
    return [number for number, own in sorted(pieces(later).items()) if was.get(number) != own]


def holders(plan, label):
    return sorted(number for number, own in pieces(plan).items() if any(name == label for _, name, _ in own))


def made(plan):
    return Counter(name for own in pieces(plan).values() for _, name, _ in own)


def said(plan):
    return "\n".join(plan.changes)


class Cad:
    """A drawing's outlines, or an overview's blocks, each known by its lower left corner."""

    def __init__(self, path, layer="PARTS"):
        self.document = ezdxf.readfile(path)
        self.space = self.document.modelspace()
        self.outlines = list(self.space.query(f'*[layer=="{layer}"]i'))

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.document.save()

    @staticmethod
    def box(outline):
        if outline.dxftype() == "INSERT":
            outline = next(entity for entity in outline.virtual_entities() if entity.dxf.layer == outline.dxf.layer)
        xs, ys = zip(*((point.x, point.y) for point in ezdxf.path.make_path(outline).control_vertices()), strict=True)
        return min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)

    def sized(self, length, width):
        return next(own for own in self.outlines if [round(side) for side in self.box(own)[2:]] == [length, width])

    def put(self, outline, x, y, degrees=0):
        outline.rotate_z(degrees * 3.141592653589793 / 180)
        left, bottom, *_ = self.box(outline)
        outline.translate(x - left, y - bottom, 0)
