"""Whatever a program passes, it gets a result or a message."""

import inspect
import io
from contextlib import suppress

import pytest

import sawplan
from sawplan import InputError, Job, Material, Output, Part, Plan, Reading, SawplanError, Stock
from sawplan import to_length as mm
from tests.helpers import DATA, job_of, sheet_of

LIST = DATA / "cutlists" / "clean.csv"
JOB = job_of((2440, 1220))
PLAN = Plan(JOB, (sheet_of([[0]]),))
ODD = [None, "x", 1.5, 2, object(), [1], {"a": 1}, b"x"]


def exported(job):
    sawplan.export(sawplan.solve(job), "out", Output(("cuts", "offcuts")))


# Each with arguments that work, and what is done with the result
CALLS = {
    "read_parts": (sawplan.read_parts, {"source": LIST}, None),
    "Reading": (Reading, {}, lambda reading: sawplan.read_parts(LIST, reading=reading)),
    "solve": (sawplan.solve, {"job": JOB}, None),
    "export": (sawplan.export, {"plan": PLAN, "out": "out", "output": Output(())}, None),
    "check": (sawplan.check, {"plan": PLAN}, None),
    "load_plan": (sawplan.load_plan, {"path": DATA / "plan-v1.json"}, None),
    "to_length": (sawplan.to_length, {"value": 1}, None),
    "Output": (Output, {"formats": ()}, lambda output: sawplan.export(PLAN, "out", output)),
    "Job": (Job, {"parts": JOB.parts}, exported),
    "Part": (Part, {"id": "1", "length": mm(2440), "width": mm(1220)}, lambda part: exported(Job([part]))),
    "Stock": (Stock, {"length": mm(2440), "width": mm(1220)}, lambda stock: exported(Job(JOB.parts, [stock]))),
    "Material": (Material, {}, lambda m: exported(Job([Part("1", mm(2440), mm(1220), material=m)]))),
    "Plan": (Plan, {"job": JOB, "sheets": PLAN.sheets}, sawplan.check),
}


@pytest.mark.parametrize("name", CALLS)
def test_no_argument_gives_a_plain_python_error(name, tmp_path, monkeypatch, quick):
    monkeypatch.chdir(tmp_path)
    function, usual, use = CALLS[name]
    function(**usual)
    crashes = []
    for argument in inspect.signature(function).parameters:
        for value in ODD:
            try:
                with suppress(SawplanError):
                    result = function(**{**usual, argument: value})
                    if use:
                        use(result)
            except Exception as error:
                crashes.append(f"{argument}={value!r}: {error!r}")
    assert crashes == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sawplan.solve("kitchen.csv"), "job must be a Job, not 'kitchen.csv'"),
        (lambda: sawplan.solve(JOB, time_limit="5"), "time_limit must be a number, not '5'"),
        (lambda: sawplan.solve(JOB, timelimit=5), "unknown argument 'timelimit'; did you mean 'time_limit'"),
        (lambda: sawplan.read_parts(io.StringIO("length,width\n5,5")), "opened with 'rb'"),
        (lambda: Job([(720, 560)]), "parts must be a list, each item a Part"),
    ],
)
def test_the_message_names_the_argument_and_is_still_a_type_error(call, message):
    with pytest.raises(InputError, match=message) as raised:
        call()
    assert isinstance(raised.value, TypeError)


def test_a_program_may_keep_its_own_ids_as_long_as_it_writes_no_files():
    plan = sawplan.solve(Job([Part(7, mm(500), mm(400), name=None)], kerf=0))
    assert plan.job.parts[plan.sheets[0].pieces[0].part].id == 7
