"""A DXF file. ezdxf writes everything around the entities, once for each size of drawing."""

from __future__ import annotations

import io
from collections.abc import Iterable

from ezdxf.document import Drawing

from sawplan.model.lengths import TICKS, Unit
from sawplan.write.file_options import COLOURS, DEEPER, FINISHED, LAYERS, MARKS, FileOptions
from sawplan.write.formats.dxf.drawings import Corners
from sawplan.write.formats.dxf.entities import CHINESE, KOREAN, KOREAN_STYLE, STYLE, Entities, Tags, with_handles

INSUNITS = {"in": 1, "mm": 4, "cm": 5}
PLAIN_FONT, CHINESE_FONT, KOREAN_FONT = "arial.ttf", "simsun.ttc", "malgun.ttf"
ASPECT = 1.5  # of the window that a drawing opens in
HANDLE_SEED = "10000000"  # our entities' handles lie between those of ezdxf's objects and a CAD program's
ENTITIES = "  2\nENTITIES\n"


class Document:
    def __init__(self, unit: Unit, output: FileOptions, texts: Iterable[str], deepest: int, has_finished: bool) -> None:
        """`texts` decide the fonts, and the `deepest` stage the layers."""
        self._scale = TICKS[unit]
        is_old = output.dxf_version == "R12"
        self._frame = frame = Drawing.new(output.dxf_version)
        if not is_old:  # R12 has no place for a unit
            frame.units = INSUNITS[unit]
        frame.header["$MEASUREMENT"] = int(unit != "in")
        deeper = dict(list(DEEPER.items())[: max(0, deepest - 3)])
        for role, colour in (COLOURS | deeper | MARKS | (FINISHED if has_finished else {})).items():
            name = output.layer(role)
            (frame.layers.get(name) if name in frame.layers else frame.layers.add(name)).color = colour
        words = "".join(text for text in texts if not text.isascii())
        has_chinese, has_korean = bool(CHINESE.search(words)), bool(KOREAN.search(words))
        frame.styles.add(STYLE, font=CHINESE_FONT if has_chinese else KOREAN_FONT if has_korean else PLAIN_FONT)
        has_korean_style = has_chinese and has_korean
        if has_korean_style:
            frame.styles.add(KOREAN_STYLE, font=KOREAN_FONT)
        frame.entitydb.handles.reset(HANDLE_SEED)
        owner = "" if is_old else f"330\n{frame.modelspace().layout_key}\n100\nAcDbEntity\n"
        layers = {role: f"{owner}  8\n{output.layer(role)}\n" for role in LAYERS}
        self.tags = Tags(layers, self._scale, is_old, has_korean_style, self._encoded)
        self._frames: dict[Corners, tuple[bytes, bytes]] = {}
        self._placed: list[bytes] = []

    def place(self, entities: Entities, x: float, y: float) -> None:
        """With their upper left corner at `x`, `y` ticks."""
        self._placed.append(entities.placed(x, y))

    def _encoded(self, text: str) -> bytes:
        return self._frame.encode(text).replace(b"\n", b"\r\n")

    def finish(self, extents: Corners) -> bytes:
        """The file, with these extents. The next drawing starts blank."""
        if extents not in self._frames:
            frame, space = self._frame, self._frame.modelspace()
            left, bottom, right, top = (value / self._scale for value in extents)
            space.dxf.extmin = frame.header["$EXTMIN"] = (left, bottom, 0)
            space.dxf.extmax = frame.header["$EXTMAX"] = (right, top, 0)
            view = frame.set_modelspace_vport(
                1.05 * max(top - bottom, (right - left) / ASPECT), center=((left + right) / 2, (bottom + top) / 2)
            )
            view.dxf.aspect_ratio = ASPECT
            stream = io.StringIO()
            frame.write(stream)
            before, after = stream.getvalue().rsplit(ENTITIES, 1)
            self._frames[extents] = self._encoded(before + ENTITIES), self._encoded(after)
        start, end = self._frames[extents]
        placed, self._placed = self._placed, []
        return b"".join([start, with_handles(b"".join(placed)), end])
