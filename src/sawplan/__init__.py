"""sawplan: a cut list in, a checked cutting plan out.

    job = sawplan.read_parts("kitchen.csv", kerf=3.2, trim=10)
    plan = sawplan.solve(job)
    sawplan.export(plan, "output/kitchen")

The names in `__all__` are the public API. Every module below is internal and may change.
"""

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
    "Stack",
    "Stock",
    "Strip",
    "check",
    "export",
    "load_plan",
    "read_parts",
    "solve",
    "to_length",
]
