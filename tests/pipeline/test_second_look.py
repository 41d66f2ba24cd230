from benchmarks.orders import order_book
from sawplan import Job, check, solve
from sawplan.model.settings import NO_SETTINGS
from sawplan.pipeline.second_look import looser_plans
from sawplan.pipeline.solve import solve_job
from tests.helpers import job_of


def test_the_nearest_looser_rule_that_saves_is_offered_last(quick):
    plan = solve(job_of((1200, 1100), (1190, 1000), stages="2", first_cut="rip"))
    offers = list(looser_plans(plan, NO_SETTINGS))
    assert [(each.job.stages, each.num_sheets) for each in (plan, *offers)] == [("2", 2), ("any", 1), ("2+", 1)]
    assert list(looser_plans(offers[-1], NO_SETTINGS)) == []


def test_each_plan_on_the_way_passes_the_check_and_the_result_is_the_same(quick):
    job, seen = Job(tuple(order_book(300, 1, 3)), kerf=0), []
    plan = solve_job(job, NO_SETTINGS, watcher=seen.append)
    on_the_way = [own.make() for own in {own.rank: own for own in seen}.values()]
    for each in on_the_way:
        check(each)
    assert on_the_way[0].num_sheets > on_the_way[-1].num_sheets == plan.num_sheets
    assert plan == solve(job)
