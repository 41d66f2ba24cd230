"""The public API. `sawplan` gives these names, and loads them when the first is used."""

from sawplan.model.errors import CheckError, InputError, OutputError, SawplanError
from sawplan.model.job import Job
from sawplan.model.options import Reading
from sawplan.model.parts import Material, Part
from sawplan.model.plan import Bound, Piece, Plan, Sheet, Stack, Strip
from sawplan.model.progress import Progress
from sawplan.model.stock import Stock
from sawplan.pipeline.solve import solve
from sawplan.read.job.api import read_parts
from sawplan.read.measures import to_length
from sawplan.shop.api import Shop
from sawplan.shop.replan import replan
from sawplan.write.api import check, export, load_plan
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
