"""A plan needs a kerf from somewhere, and a kind of saw brings one."""

import json
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from sawplan import InputError, Job, Output, Part, Shop, export, load_plan, read_parts, replan, solve
from sawplan import to_length as mm
from sawplan.model.saws import SAWS
from sawplan.model.settings import NO_SETTINGS
from sawplan.shop.saws import changes_for
from tests.helpers import DATA, SAMPLES

NO_KERF = DATA / "defaults" / "no-kerf.csv"
QUESTION = "How wide does your blade cut?"
QUICKLY = ("--time-limit", 0.1, "--formats", "none", "--out", "out")


def planned(call, *words):
    done = call("solve", *words, *QUICKLY, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def proposed(done):
    assert (done.exit_code, QUESTION in done.stderr) == (2, True)
    words = shlex.split(done.stderr.splitlines()[-1], posix=sys.platform != "win32")
    return [word.strip('"') for word in words[1:]]


def test_without_a_kerf_the_command_asks_writes_nothing_and_proposes_a_command_that_runs(call, tmp_path):
    words = proposed(call("solve", NO_KERF, "--json"))
    assert list(tmp_path.iterdir()) == []
    result = json.loads(call(*words).stdout)
    assert (result["kerf"], result["sheets"]) == (3.2, 2)


def test_the_blade_is_asked_with_the_lists_own_questions_and_in_its_unit(call):
    Path("doubt.csv").write_text("length;width\n1,200;500\n", encoding="ascii")
    words = proposed(call("solve", "doubt.csv", *QUICKLY))
    assert ("--decimal" in words, call(*words).exit_code) == (True, 0)
    assert proposed(call("solve", SAMPLES / "bookcase-inches.csv"))[-2:] == ["--kerf", "1/8in"]


def test_a_kerf_of_0_is_allowed_and_reading_needs_none(call):
    assert [planned(call, NO_KERF, "--kerf", kerf)["sheets"] for kerf in (0, 2.2)] == [1, 2]
    assert call("read", NO_KERF).exit_code == 0
    assert planned(call, SAMPLES / "bookcase-inches.csv", "--kerf", "1/8")["kerf"] == 0.125


def test_the_kerf_may_come_from_the_settings_file_the_shop_or_a_saw_file(call, tmp_path):
    Shop("shop.db").set_defaults(kerf=2.8)
    assert planned(call, NO_KERF, "--shop", "shop.db")["kerf"] == 2.8
    export(solve(read_parts(NO_KERF, kerf=4.8)), "theirs", Output(("ptx",)))
    assert planned(call, *Path("theirs/ptx").iterdir())["kerf"] == 4.8
    Path("sawplan.toml").write_text("kerf = 0", encoding="ascii")
    assert planned(call, NO_KERF)["kerf"] == 0


def test_a_saw_file_with_a_kerf_of_0_does_not_know_the_blade(call):
    export(solve(read_parts(NO_KERF, kerf=0)), "theirs", Output(("ptx",)))
    assert proposed(call("solve", *Path("theirs/ptx").iterdir()))


def test_a_shop_keeps_no_job_without_a_kerf(call):
    assert proposed(call("solve", NO_KERF, "--shop", "shop.db"))
    with pytest.raises(InputError, match="How wide"):
        Shop("shop.db").solve(NO_KERF)
    assert Shop("shop.db").jobs() == []


@pytest.mark.parametrize(
    "job", [read_parts(NO_KERF), Job((Part("shelf", mm(1220), mm(305), 8),))], ids=["read", "made"]
)
def test_in_python_solve_refuses_a_job_that_was_given_no_kerf(job):
    for unchanged in (job, replace(job, trim=mm(1))):
        with pytest.raises(InputError, match="How wide"):
            solve(unchanged)
    assert [solve(replace(job, kerf=mm(kerf))).num_sheets for kerf in (0, 2.2)] == [1, 2]


def test_a_plan_with_a_kerf_of_0_can_be_opened_and_planned_again(tmp_path):
    export(solve(read_parts(NO_KERF, kerf=0)), tmp_path)
    assert solve(load_plan(tmp_path).job).num_sheets == 1
    assert replan(tmp_path, parts=NO_KERF, again="Regalboden").num_sheets == 2


def saw_of(job):
    return job.kerf, job.trims, job.rules, job.cut_height, job.stack_height


@pytest.mark.parametrize("kind", SAWS)
@pytest.mark.parametrize(("sample", "unit"), [("vanity.csv", "mm"), ("bookcase-inches.csv", "in")])
def test_a_kind_of_saw_is_the_pages_preset_in_every_front_end(kind, sample, unit, call):
    on_the_page = changes_for(kind, NO_SETTINGS, unit)[0].values()
    wanted = saw_of(read_parts(SAMPLES / sample, **on_the_page))
    assert saw_of(read_parts(SAMPLES / sample, saw=kind)) == wanted
    planned(call, SAMPLES / sample, "--saw", kind.upper(), "--shop", "shop.db")
    assert saw_of(load_plan("out").job) == wanted
    assert Shop("shop.db").job(1).state().settings.values().items() >= on_the_page.items()
    Path("sawplan.toml").write_text(f'saw = "{kind}"', encoding="ascii")
    planned(call, SAMPLES / sample)
    assert saw_of(load_plan("out").job) == wanted


def test_the_presets_values():
    jobs = {kind: read_parts(NO_KERF, saw=kind) for kind in SAWS}
    assert {kind: (job.kerf, job.trim, job.stages, job.first_cut, job.cut_height) for kind, job in jobs.items()} == {
        "track": (mm(2.2), mm(10), "2+", "any", None),
        "wall": (mm(3.2), mm(10), "2+", "rip", None),
        "sliding": (mm(3.2), mm(10), "any", "any", None),
        "beam": (mm(4.4), mm(10), "3", "any", mm(60)),
    }


def test_other_settings_overrule_the_kind_of_saw_even_with_the_default_value():
    job = read_parts(NO_KERF, saw="wall", kerf=0, trim=0, stages="3", first_cut="any")
    assert (job.kerf, job.trim, job.stages, job.first_cut) == (0, 0, "3", "any")
    job = read_parts(NO_KERF, saw="beam", stack_height=5)
    assert (job.stack_height, job.cut_height) == (5, None)


def test_the_flag_replaces_the_saw_of_the_settings_file_and_a_flag_overrules_the_files_saw(call):
    Path("sawplan.toml").write_text('saw = "beam"\nkerf = 4.8\ncut_height = 80\nsheet = "2800x2070"', encoding="ascii")
    assert planned(call, NO_KERF)["kerf"] == 4.8
    assert planned(call, NO_KERF, "--stages", "any")["stages"] == "any"
    planned(call, NO_KERF, "--saw", "track")
    job = load_plan("out").job
    assert (job.kerf, job.stages, job.cut_height, job.stock[0].length) == (mm(2.2), "2+", None, mm(2800))


def test_a_shops_default_saw_replaces_the_one_before(tmp_path):
    shop = Shop(tmp_path / "shop.db")
    shop.set_defaults(saw="beam", seed=3)
    shop.set_defaults(saw="track", trim=5)
    assert shop.defaults() == {"kerf": "2.2 mm", "trim": "5 mm", "stages": "2+", "seed": 3}


@pytest.mark.parametrize("wrong", ["table", "", 3, ["beam"]], ids=repr)
def test_an_unknown_kind_of_saw_is_refused(wrong, tmp_path):
    shop = Shop(tmp_path / "shop.db")
    for use in (
        lambda: read_parts(NO_KERF, saw=wrong),
        lambda: shop.solve(NO_KERF, saw=wrong),
        lambda: shop.set_defaults(saw=wrong),
    ):
        with pytest.raises(InputError, match="unknown value"):
            use()


def test_a_blade_in_inches_never_becomes_a_fraction_of_a_millimetre():
    job = read_parts(NO_KERF, kerf="1/8", trim="1/4", trim_left="3/8")
    assert (job.kerf, job.trim, job.trim_left, job.warnings) == (mm(3.175), mm(6.35), mm(9.525), ())
    assert "If you mean inches, write 0.125in" in read_parts(NO_KERF, kerf=0.125).warnings[0]
