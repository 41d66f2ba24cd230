"""The way into the package."""

from sawplan.model.plan import Plan
from sawplan.revise.request import Request, Revision


def revise(earlier: Plan, request: Request) -> Revision:
    from sawplan.revise.steps import take_steps  # here, so that `sawplan --help` does not wait for the solvers

    return take_steps(earlier, request)
