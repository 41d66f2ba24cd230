"""The layers' roles, with their colours in AutoCAD's index."""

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
DEEPER = {f"CUT_{stage}": (190, 52, 232)[(stage - 4) % 3] for stage in range(4, DEEPEST + 1)}
LAYERS = (*COLOURS, *DEEPER)
GEOMETRY = [role for role in LAYERS if role not in ("LABELS", "DIMENSIONS")]  # what machines read, and the check
