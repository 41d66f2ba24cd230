"""The public API. `sawplan` gives these names, and loads them when the first is used."""

from sawplan.api import check, export, load_plan, read_parts, replan, solve
from sawplan.model.errors import CheckError, InputError, OutputError, SawplanError
from sawplan.model.job import Job
from sawplan.model.parts import Material, Part
from sawplan.model.plan import Bound, Piece, Plan, Sheet, Stack, Strip
from sawplan.model.search import Progress
from sawplan.model.settings import Reading
from sawplan.model.stock import Stock
from sawplan.read.measures import to_length
from sawplan.shop.shop import Shop
from sawplan.write.output import Output

__all__ = [
    "Bound",
    "CheckError",
    "InputError",
    "Job",
    "Material",
    "Output",
    "OutputError",
    "Part",
    "Piece",
    "Plan",
    "Progress",
    "Reading",
    "SawplanError",
    "Sheet",
    "Shop",
    "Stack",
    "Stock",
    "Strip",
    "check",
    "export",
    "load_plan",
    "read_parts",
    "replan",
    "solve",
    "to_length",
]
