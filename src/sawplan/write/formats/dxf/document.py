"""A DXF file. ezdxf writes its frame, which is everything but the many plain entities that are spelt into that."""

from __future__ import annotations

import io
import re
from collections import OrderedDict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from ezdxf import r12strict
from ezdxf.document import CONST_GUID, Drawing
from ezdxf.lldxf.tagwriter import TagWriter
from ezdxf.tools.standards import linetypes

from sawplan.exchange.dxf import UNIT_CODES
from sawplan.model.job import Job
from sawplan.model.lengths import MM, TICKS
from sawplan.model.machining import Extents
from sawplan.write.file_options import FileOptions
from sawplan.write.formats.dxf.entities import (
    CORNER,
    KEY,
    Entities,
    Handles,
    Tags,
    spelt_numbers,
)
from sawplan.write.formats.dxf.layers import BAND_LINETYPES, LOOKS, SOLID, Layers
from sawplan.write.formats.dxf.texts import CHINESE, KOREAN, KOREAN_STYLE, STYLE
from sawplan.write.scripts import texts_of

PLAIN_FONT, CHINESE_FONT, KOREAN_FONT = "arial.ttf", "simsun.ttc", "malgun.ttf"
ASPECT = 1.5  # This is the shape of the window that a drawing opens in.
USUAL_WINDOW = (0, 0, 2400 * MM, 1200 * MM)
LINETYPE_UNIT = 8 * MM  # On paper, a linetype's pattern is drawn so large.
# The spelt entities have the lowest handles, the parts' blocks the next, and ezdxf's objects the highest.
FIRST_BLOCK_KEY, HANDLE_SEED = 0x100000, "50000000"
FIXED_DATE = 2451545.0  # This is 1 January 2000, so that one plan always gives one file.
# Our blocks' entries go at the end of the last table, the blocks at the end of their section, and the entities first.
_JOINTS = re.compile(
    "(?=  0\nENDTAB\n  0\nENDSEC\n  0\nSECTION\n  2\nBLOCKS\n)|"
    "(?=  0\nENDSEC\n  0\nSECTION\n  2\nENTITIES\n)|(?<=  0\nSECTION\n  2\nENTITIES\n)"
)
_MIXED_CASE = re.compile(r"\n(  6\nContinuous|  [23]\n\$(Model|Paper)_Space)(?=\n)")  # r12strict leaves these names.
_KEY, _CORNER = KEY.encode(), CORNER.encode()


class PartBlock(NamedTuple):
    """A part in an overview. Its `content` is spelt as on its own sheet, where it has its corner at x, y ticks."""

    name: str
    content: bytes
    x: int
    y: int
    attributes: Sequence[str]


class Document:
    """Makes a plan's files one after the other. They have the layers of these roles.

    Files for machines have no text, so they have no fonts, and only solid lines.
    """

    def __init__(self, job: Job, output: FileOptions, roles: Collection[str], is_for_machines: bool = False) -> None:
        self._job, self._version, self._is_for_machines = job, output.dxf_version, is_for_machines
        self.layers, self.is_old = Layers(job, output), output.dxf_version == "R12"
        self._looks = self.layers.looks(roles)
        self._fonts = {} if is_for_machines else _fonts_for(texts_of(job))
        self._sample = self.new_frame(1)
        self.tags = Tags(self.layers.names, TICKS[job.unit], self.is_old, KOREAN_STYLE in self._fonts, self._encoded)
        model_space = self._sample.modelspace().layout_key
        self._part_templates = self.tags.part_block(self._sample.block_records.head.dxf.handle, model_space)
        self._model_space, self._handles = model_space.encode(), Handles()
        self._plain_frames: dict[tuple[Extents | None, int], list[bytes]] = {}
        self._entries: list[bytes] = []
        self._blocks: list[bytes] = []
        self._placed: list[bytes] = []

    def new_frame(self, ratio: int) -> Drawing:
        """Make a frame with the layers and the styles. Its linetypes are sized for a scale of 1:`ratio`."""
        frame, unit = Drawing.new(self._version), self._job.unit
        frame.header["$MEASUREMENT"] = int(unit != "in")
        frame.header["$LUNITS"], frame.header["$LUPREC"] = (5, 6) if unit == "in" else (2, 3)
        if not self.is_old:  # R12 has no place for a unit.
            frame.units = UNIT_CODES[unit]
        for name, look in self._looks.items():
            layer = frame.layers.get(name) if name in frame.layers else frame.layers.add(name)
            layer.color = look.colour
            if not self._is_for_machines:
                layer.dxf.linetype, layer.dxf.lineweight = look.linetype, look.weight
        if not self._is_for_machines:
            used = {*BAND_LINETYPES, *(look.linetype for look in LOOKS.values())} - {SOLID}
            for name, description, pattern in (row for row in linetypes() if row[0] in used):
                frame.linetypes.add(name, pattern, description=description)
            frame.header["$LTSCALE"] = LINETYPE_UNIT * ratio / TICKS[unit]
            frame.header["$PSLTSCALE"], frame.header["$LWDISPLAY"] = 0, 1
        for style, font in self._fonts.items():
            frame.styles.add(style, font=font)
        frame.entitydb.handles.reset(HANDLE_SEED)
        return frame

    def _encoded(self, text: str) -> bytes:
        return self._sample.encode(text).replace(b"\n", b"\r\n")

    def add(self, spelt: bytes) -> None:
        self._placed.append(self._handles.filled_in(spelt, self._model_space))

    def place(self, entities: Entities, x: float, y: float) -> None:
        """Add entities with their upper left corner at `x`, `y` ticks."""
        self.add(entities.placed(x, y))

    def add_blocks(self, parts: Sequence[PartBlock], x: int, y: int) -> None:
        """Add the parts of a sheet that has its lower left corner at `x`, `y` ticks."""
        entry, block, reference, entry_handle = self._part_templates
        corners = np.array([(part.x, part.y, x + part.x, y + part.y) for part in parts])
        numbers = iter(spelt_numbers(corners / self.tags.unit))
        points = (b" 10\r\n%b\r\n 20\r\n%b\r\n" % pair for pair in zip(numbers, numbers, strict=True))
        for part in parts:
            key, name = b"%X" % (FIRST_BLOCK_KEY + len(self._blocks)), part.name.encode()
            on_sheet, in_overview = next(points), next(points)
            if not self.is_old:  # R12 has no table of blocks.
                self._entries.append((entry % name).replace(_KEY, key))
            filled = block % (name, name, self._handles.filled_in(part.content, entry_handle))
            self._blocks.append(filled.replace(_CORNER, on_sheet).replace(_KEY, key))
            filled = reference % (name, *map(self.tags.attribute, part.attributes))
            self._placed.append(filled.replace(_CORNER, in_overview).replace(_KEY, key))

    def _pieces_of(self, frame: Drawing, extents: Extents | None) -> list[bytes]:
        """Write a frame, and split it where the spelt parts go."""
        left, bottom, right, top = (length / self.tags.unit for length in extents or USUAL_WINDOW)
        if extents:
            frame.modelspace().dxf.extmin = frame.header["$EXTMIN"] = (left, bottom, 0)
            frame.modelspace().dxf.extmax = frame.header["$EXTMAX"] = (right, top, 0)
        height = 1.05 * max(top - bottom, (right - left) / ASPECT)
        frame.set_modelspace_vport(height, center=((left + right) / 2, (bottom + top) / 2)).dxf.aspect_ratio = ASPECT
        frame.update_all()
        _drop_what_varies(frame)
        if self.is_old:
            r12strict.make_acad_compatible(frame)
        stream = io.StringIO()
        frame.export_sections(TagWriter(stream, frame.dxfversion))
        text = _MIXED_CASE.sub(lambda name: name[0].upper(), stream.getvalue()) if self.is_old else stream.getvalue()
        return list(map(self._encoded, _JOINTS.split(text)))

    def finish(self, extents: Extents | None, ratio: int = 1, frame: Drawing | None = None) -> bytes:
        """Return the file, in this frame or in a plain one. The next file starts blank.

        Files with the same `extents` share their plain frame. Without any, a program works them out itself.
        """
        if not frame and (extents, ratio) not in self._plain_frames:
            self._plain_frames[extents, ratio] = self._pieces_of(self.new_frame(ratio), extents)
        tables, blocks, start, end = self._pieces_of(frame, extents) if frame else self._plain_frames[extents, ratio]
        whole = b"".join([tables, *self._entries, blocks, *self._blocks, start, *self._placed, end])
        self._handles.start_file()
        self._entries, self._blocks, self._placed = [], [], []
        return whole


def _fonts_for(texts: Iterable[str]) -> Mapping[str, str]:
    """Return the font of each style of text."""
    words = "".join(text for text in texts if not text.isascii())
    if CHINESE.search(words):
        return {STYLE: CHINESE_FONT, KOREAN_STYLE: KOREAN_FONT} if KOREAN.search(words) else {STYLE: CHINESE_FONT}
    return {STYLE: KOREAN_FONT if KOREAN.search(words) else PLAIN_FONT}


def _drop_what_varies(frame: Drawing) -> None:
    """ezdxf stamps a file with the time and with random ids, and lists its classes in a random order."""
    for name in ("$TDCREATE", "$TDUCREATE", "$TDUPDATE", "$TDUUPDATE"):
        frame.header[name] = FIXED_DATE
    frame.header["$FINGERPRINTGUID"] = frame.header["$VERSIONGUID"] = CONST_GUID
    for stamp in ("CREATED_BY_EZDXF", "WRITTEN_BY_EZDXF"):
        frame.ezdxf_metadata().discard(stamp)
    frame.classes.classes = OrderedDict(sorted(frame.classes.classes.items()))
