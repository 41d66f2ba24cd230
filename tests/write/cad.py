"""Helpers for the tests of DXF files."""

from itertools import pairwise

import ezdxf
from ezdxf.disassemble import recursive_decompose
from ezdxf.query import EntityQuery

from tests.helpers import DATA

CAD = DATA / "cad"


def shown(path):
    """Return what model space shows, with the blocks unfolded."""
    return EntityQuery(recursive_decompose(ezdxf.readfile(path).modelspace()))


def attributes_of(reference):
    return {attribute.dxf.tag: attribute.dxf.text for attribute in reference.attribs}


def draw(path, *steps, units=4, version="R2010"):
    """Save a drawing. Each step is a function of its model space."""
    document = ezdxf.new(version, units=units)
    for step in steps:
        step(document.modelspace())
    document.saveas(path)
    return path


def box(x, y, length, width, layer="0"):
    corners = [(x, y), (x + length, y), (x + length, y + width), (x, y + width)]
    return lambda space: space.add_polyline2d(corners, close=True, dxfattribs={"layer": layer})


def hole(x, y, radius=2.5, layer="DRILL"):
    return lambda space: space.add_circle((x, y), radius, dxfattribs={"layer": layer})


def lines(*points, layer="0"):
    return lambda space: [space.add_line(*ends, dxfattribs={"layer": layer}) for ends in pairwise(points)]


def note(x, y, text="a note"):
    return lambda space: space.add_text(text).set_placement((x, y))
