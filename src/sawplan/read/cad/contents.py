"""What is in a part's drawing: geometry that could be the part's, and notes for the reader."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import compress

import shapely
from ezdxf.document import Drawing
from msgspec.structs import replace

from sawplan.exchange.dxf import ANNOTATION, TEXTS, Drawn, entities_in, feature_of
from sawplan.model.errors import InputError, some
from sawplan.model.lengths import MM
from sawplan.model.machining import Feature
from sawplan.read.cad.layer_names import means_frame, means_machining, means_notes, means_outline
from sawplan.read.cad.outline import Notes
from sawplan.read.limits import MOST_DRAWN_ENTITIES, MOST_DRAWN_POINTS

NO_GEOMETRY = (*ANNOTATION, "SOLID", "XLINE", "RAY", "IMAGE", "WIPEOUT", "VIEWPORT", "OLE2FRAME", "ACAD_TABLE")
CENTRE_LINES = ("CENTER", "DASHDOT", "ACAD_ISO04", "ACAD_ISO08", "ACAD_ISO10")  # Their linetypes start so.
MOST_NUMBERS = 200  # Only so many texts are tried as dimensions.
NEAR = 0.1  # A dimension's text lies within this share of its length from its line.


class Contents:
    """What a drawing's entities are, as if it were in millimetres."""

    def __init__(self, document: Drawing) -> None:
        self.features: list[Feature] = []
        self.warnings: list[str] = []
        self._document, self._layers = document, {layer.dxf.name.upper(): layer for layer in document.layers}
        self._texts: list[tuple[str, shapely.Point]] = []
        self._measured: list[float] = []
        self._hidden: set[str] = set()
        self._unread: set[str] = set()
        entities, num_points = entities_in(document, MOST_DRAWN_ENTITIES), 0
        for drawn in entities:
            if feature := self._read(drawn):
                self.features.append(feature)
                num_points += len(feature.points)
            if num_points > MOST_DRAWN_POINTS:
                raise InputError(f"it has more than the limit of {MOST_DRAWN_POINTS:,} points")
        self._drop_dimension_lines()
        self._warn(entities)

    @property
    def notes(self) -> Notes:
        return Notes([corner for _, corner in self._texts], self._measured)

    def _is_note(self, drawn: Drawn) -> bool:
        """Tell whether an entity is for the reader alone, by its layer, its block or its line of dashes and dots."""
        if drawn.entity.dxftype() == "CIRCLE" and any(map(str.isdigit, drawn.layer)):  # DIM5 may be for a diameter.
            return False
        linetype, layer = drawn.entity.dxf.linetype.upper(), self._layers.get(drawn.layer.upper())
        if linetype == "BYLAYER" and layer and not means_machining(drawn.layer):
            linetype = layer.dxf.linetype.upper()
        return linetype.startswith(CENTRE_LINES) or means_notes(drawn.layer) or any(map(means_notes, drawn.blocks))

    def _read(self, drawn: Drawn) -> Feature | None:
        entity, kind, layer = drawn.entity, drawn.entity.dxftype(), self._layers.get(drawn.layer.upper())
        if kind in TEXTS and (corner := entity.dxf.get("insert")) is not None:
            self._texts.append((entity.plain_text(), shapely.Point(corner.x * MM, corner.y * MM)))
        if kind == "DIMENSION" and entity.dimtype in (entity.LINEAR, entity.ALIGNED):
            self._measured.append(entity.get_measurement() * MM)
        if kind in NO_GEOMETRY or self._is_note(drawn):
            return None
        if layer and (layer.is_off() or layer.is_frozen()):
            self._hidden.add(drawn.layer)
            if means_outline(drawn.layer):  # A cut-out must not pass for the part.
                raise InputError(f"its layer {drawn.layer} is off or frozen; show it, or delete what is on it")
            return None
        if not (feature := feature_of(drawn, MM)):
            self._unread.add(f"{kind} on layer {drawn.layer}")
            return None
        frames = [block for block in drawn.blocks if means_frame(block)]
        return replace(feature, layer=frames[0]) if frames and feature.layer == "0" else feature

    def _drop_dimension_lines(self) -> None:
        """Find the dimensions that were exploded. Such a line has its length written by it, and runs beside an edge."""
        numbers = [(text.strip().replace(",", "."), corner) for text, corner in self._texts[:MOST_NUMBERS]]
        lines = {line: shapely.LineString(line.points) for line in self.features if len(line.points) == 2}
        lengths = shapely.length(list(lines.values()))
        for text, corner in numbers:
            length = float(text) * MM if re.fullmatch(r"\d+(\.\d+)?", text, re.ASCII) else 0
            alike = list(compress(lines, abs(lengths - length) < 1e-3 * length))
            alike.sort(key=lambda line: lines[line].distance(corner))
            if len(alike) < 2 or lines[alike[0]].distance(corner) > NEAR * length or alike[0] not in self.features:
                continue
            if shapely.hausdorff_distance(lines[alike[0]], lines[alike[1]]) < 2 * NEAR * length:
                self.features.remove(alike[0])
                self._measured.append(length)

    def _warn(self, entities: Sequence[Drawn]) -> None:
        self._unread.update(f"XREF {block.name}" for block in self._document.blocks if block.block_record.is_xref)
        layers = {drawn.layer for drawn in entities if means_machining(drawn.layer)}
        emptied = layers - self._hidden - {feature.layer for feature in self.features}
        if self._hidden:
            self.warnings.append(f"its layers that are off or frozen are left out: {some(sorted(self._hidden))}")
        if self._unread:
            unread = some(sorted(self._unread))
            self.warnings.append(f"only lines, curves and points that lie flat are read, and not its {unread}")
        elif emptied:
            self.warnings.append(
                f"text, hatching and centre lines are not read, so nothing is left of {some(sorted(emptied))}"
            )
