from sawplan import Job, Material, Part, Plan, check, solve
from sawplan import to_length as mm
from sawplan.model.options import SearchOptions
from sawplan.pipeline.second_look import better_of, looser_plans, on_stock_of
from tests.helpers import job_of, sheet_of, stock_of


def test_the_better_of_two_plans_is_taken_per_material():
    oak, ash = Material("Oak"), Material("Ash")
    job = Job([Part(material.name, mm(500), mm(400), 2, material=material) for material in (oak, ash)])
    one = Plan(job, (sheet_of([[0], [0]], material=oak), *[sheet_of([[1]], material=ash)] * 2))
    other = Plan(job, (*[sheet_of([[0]], material=oak)] * 2, sheet_of([[1], [1]], material=ash)))
    check(best := better_of(one, other))
    assert best.num_sheets == 2


def test_the_nearest_looser_rule_that_saves_is_offered_last(quick):
    plan = solve(job_of((1200, 1100), (1190, 1000), stages="2", first_cut="rip"))
    offers = list(looser_plans(plan, SearchOptions()))
    assert [(each.job.stages, each.num_sheets) for each in (plan, *offers)] == [("2", 2), ("any", 1), ("2+", 1)]
    assert list(looser_plans(offers[-1], SearchOptions())) == []


def test_a_search_goes_on_from_a_plan_only_while_its_stock_is_there(quick):
    def job(*stock):
        return job_of((2000, 1000, 2), stock=stock)

    plan = solve(job(stock_of(2440, 1220, 3)))
    assert on_stock_of(plan.job, plan) == plan
    fewer = on_stock_of(job(stock_of(2440, 1220, 2)), plan)
    assert (fewer.sheets, fewer.is_optimal) == (plan.sheets, False)
    assert on_stock_of(job(stock_of(2440, 1220, 1)), plan) is on_stock_of(job(stock_of(2800, 1220, 3)), plan) is None
