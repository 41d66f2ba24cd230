"""The DXF layers' roles, with their colours in AutoCAD's index."""

from sawplan.model.rules import DEEPEST

COLOURS = {
    "SHEET": 8,
    "PARTS": 4,
    "CUT_TRIM": 6,
    "CUT_1": 1,
    "CUT_2": 30,
    "CUT_3": 150,
    "OFFCUTS": 3,
    "LABELS": 7,
    "DIMENSIONS": 9,
}
# A drawing has these only if a plan has such cuts.
DEEPER = {f"CUT_{stage}": (92, 190, 232)[(stage - 4) % 3] for stage in range(4, DEEPEST + 1)}
# For people only. A mark on STAGES or ORDER has the colour of its cut's layer.
MARKS = {"STAGES": 7, "ORDER": 7, "GRAIN": 7, "BANDING": 42, "MATCH": 211}
FINISHED = {"FINISHED": 51}  # a drawing has it only if a part is not sawn to its finished size
LAYERS = (*COLOURS, *DEEPER, *MARKS, *FINISHED)
GEOMETRY = [role for role in (*COLOURS, *DEEPER) if role not in ("LABELS", "DIMENSIONS")]  # what machines read


def cut_layer(stage: int) -> str:
    return f"CUT_{stage or 'TRIM'}"


def colour_of(stage: int) -> int:
    return COLOURS.get(cut_layer(stage)) or DEEPER[cut_layer(stage)]
