"""The layers of a plan's DXF files: what each is called, and how its lines look."""

from __future__ import annotations

from collections.abc import Collection
from itertools import cycle
from typing import NamedTuple

from anyascii import anyascii
from ezdxf.r12strict import R12NameTranslator

from sawplan.model.job import Job
from sawplan.write.file_options import CUT_LAYERS, DROPPED, FOR_PEOPLE, LAYERS, FileOptions, name_of_machining

SOLID = "CONTINUOUS"
INK = 7  # This colour is black on paper, and white on a dark screen.


class Look(NamedTuple):
    """The weight is in hundredths of a millimetre. On an entity, what is left empty is as on its layer."""

    colour: int = 0
    linetype: str = ""
    weight: int = 0


BY_LAYER = Look()
# The linetypes have the usual names, as some programs go by the name alone.
LOOKS = {
    "SHEET": Look(8, SOLID, 35),
    "PARTS": Look(4, SOLID, 9),
    "OFFCUTS": Look(3, SOLID, 9),
    **{role: Look((92, 190, 232)[(stage - 4) % 3], "DASHDOT", 35) for stage, role in enumerate(CUT_LAYERS)},
    "CUT_TRIM": Look(6, SOLID, 18),
    "CUT_1": Look(1, SOLID, 60),
    "CUT_2": Look(30, "DASHED", 50),
    "CUT_3": Look(150, "DASHED2", 40),
    "LABELS": Look(INK, SOLID, 18),
    "DIMENSIONS": Look(8, SOLID, 13),
    "STAGES": Look(INK, SOLID, 18),
    "ORDER": Look(INK, SOLID, 18),
    "GRAIN": Look(INK, SOLID, 18),
    "BANDING": Look(42, SOLID, 70),
    "MATCH": Look(211, "PHANTOM2", 25),
    "FINISHED": Look(51, "DOT", 18),
    "TITLE": Look(INK, SOLID, 25),
    "VIEWPORTS": Look(8, SOLID, 9),
}
MACHINING_COLOURS = (202, 74, 22, 162, 234, 44)
BAND_LINETYPES = ("", "DASHED", "DASHED2", "CENTER", "DASHDOT", "DIVIDE")


def role_of_machining(layer: str) -> str:
    """Return the role of a layer of a part's own drawing. Its mark keeps it apart from ours."""
    return f":{layer.upper()}"


class Layers:
    """`names` has the name of each role's layer. A role that was dropped is not in it.

    `respelt` has the names that R12 cannot hold, each with the one that it gets.
    """

    def __init__(self, job: Job, output: FileOptions) -> None:
        names = {role: output.layers.get(role, role) for role in LAYERS}
        for layer in job.machining_layers:
            usual = name_of_machining(layer)
            given = output.layers.get(usual.upper()) or (
                layer.upper() not in LAYERS and output.layers.get(layer.upper())
            )
            names.setdefault(role_of_machining(layer), given or usual)
        self.names = {role: name for role, name in names.items() if name.lower() != DROPPED}
        self.respelt: dict[str, str] = {}
        if output.dxf_version == "R12":
            translator = R12NameTranslator()
            strict = {name: translator.translate(anyascii(name) or "_") for name in self.names.values()}
            self.names = {role: strict[name] for role, name in self.names.items()}
            self.respelt = {name: spelt for name, spelt in strict.items() if spelt != name.upper()}

    def key_of(self, role: str) -> str:
        """Return a role's layer as names are compared, or "" if it was dropped."""
        return self.names.get(role, "").upper()

    def is_shared(self, role: str) -> bool:
        return list(map(self.key_of, self.names)).count(self.key_of(role)) > 1

    @property
    def keys_for_people(self) -> set[str]:
        return set(map(self.key_of, FOR_PEOPLE))

    def looks(self, roles: Collection[str]) -> dict[str, Look]:
        """Return the layers of these roles by their names. One that several share looks like the first of them."""
        firsts: dict[str, str] = {}
        for role in (role for role in self.names if role in roles):
            firsts.setdefault(self.key_of(role), role)
        colours = cycle(MACHINING_COLOURS)
        return {self.names[role]: LOOKS.get(role) or Look(next(colours), SOLID, 18) for role in firsts.values()}
