import pypdfium2
import pytest

from sawplan import Job, Output, Part, Plan, export, read_parts, solve
from sawplan import to_length as mm
from tests.helpers import AWKWARD, SAMPLES, awkward_plan, job_of, sheet_of, stock_of
from tests.write.paper import small_parts, smallest_text


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's report at a tablet's size. Any dialog, script error or request fails the test."""
    page = browser.new_page(viewport={"width": 768, "height": 1024}, has_touch=True)
    events = []
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    page.on("pageerror", lambda error: events.append(error))
    page.on("request", lambda request: request.url.endswith("report.html") or events.append(request.url))

    def show(plan):
        page.goto(export(plan, tmp_path, Output(("report",)))[-1].as_uri())
        return page

    yield show
    page.close()
    assert events == []


def many(count):
    job = Job([Part(f"{n}", mm(900) + n, mm(600), name=f"door {n}.") for n in range(count)])
    return Plan(job, tuple(sheet_of([[n]]) for n in range(count)))


def test_what_to_buy_stands_on_top_and_fits_a_tablet(show):
    plan = solve(read_parts(SAMPLES / "kitchen.csv", kerf=3.2, stock=SAMPLES / "stock.csv"))
    page = show(plan)
    summary = page.inner_text(".summary")
    for said in (
        f"{plan.cost:.2f}",
        "From your stock",
        f"{plan.utilisation:.1%}",
        "What to buy",
        "Oak 1 mm",
        "three stages",
    ):
        assert said in summary
    assert all(said in " ".join(page.locator(".material").all_inner_texts()) for said in ("owned offcut", "Offcuts"))
    assert page.locator(".part").count() == 64
    assert page.locator(".drawing .as-grain").count() == 14
    assert page.evaluate("document.documentElement.scrollWidth") <= 768


def test_search_highlights_a_part(show, kitchen):
    page = show(kitchen)
    for query, count in (("wall DOOR", 3), ("716x38", 1), ("nothing", 0)):
        page.fill("#search", query)
        assert page.locator(".part.hit").count() == count


@pytest.mark.parametrize(("other", "freed"), [(0, "2 × P0"), (1, "P0 and P1")])
def test_a_pass_that_frees_two_pieces_names_both(tmp_path, other, freed):
    job = job_of(*[(2440, 610, 2 - other)] * (1 + other))
    export(Plan(job, (sheet_of([[0]], [[other]]),)), tmp_path, Output(("report",)))
    assert f'frees {freed}"' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_cuts_can_be_stepped_through(show):
    page = show(Plan(job_of((900, 600, 3)), (sheet_of([[0]]),) * 3))
    assert "cut 3 times" in page.inner_text(".pattern")
    page.tap("text=Next cut")
    assert (page.inner_text("output"), page.locator(".ahead").count()) == ("1 of 2. Rip sheet at 600 mm", 1)
    page.tap("text=Next cut")
    assert page.inner_text("output") == "2 of 2. Cross-cut strip 1 at 900 mm: frees P0"
    page.tap("text=Back")
    assert page.locator(".now .as-stage1").count() == 1


def test_it_prints_one_pattern_a_page_and_nothing_under_7_pt(show, kitchen):
    crowded = solve(job_of(*((150 + n, 100) for n in range(110))), time_limit=0.2)
    for plan in (kitchen, many(40), small_parts(), crowded):
        for paper in ("A4", "Letter"):
            pages = pypdfium2.PdfDocument(show(plan).pdf(format=paper, landscape=True))
            texts = [page.get_textpage().get_text_range() for page in pages]
            assert min(smallest_text(page) for page in pages) >= 7
            assert all(f"Pattern {number}:" in texts[number] for number in plan.by_pattern)
            assert "".join("".join(texts).split()).count("partP109") == (plan is crowded)
            assert len(pages) == 1 + plan.num_patterns or plan is crowded


def test_three_thousand_sheets_are_drawn_only_when_needed(show):
    page = show(many(3000))
    page.fill("#search", "door 2987.")
    page.wait_for_selector("#pattern-2988 .part.hit")
    assert page.locator(".drawing").count() < 100


def test_text_stays_text_also_in_patterns_drawn_later(show, monkeypatch):
    from sawplan.write.formats.html import page as report

    monkeypatch.setattr(report, "LIVE_PATTERNS", 0)
    page = show(awkward_plan())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    names = page.locator(".part .as-plain").all_text_contents()
    assert names[::2] == [text.replace("\n", " ") for text in AWKWARD]
    assert page.locator("script").count() == 2


def test_a_price_that_is_estimated_is_marked(tmp_path):
    def report(cost):
        stock = [stock_of(1000, 500, quantity=1, cost=10.0), stock_of(2000, 1000, cost=cost)]
        export(solve(job_of((1900, 900), stock=stock)), tmp_path, Output(("report",)))
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    assert "no price, so estimated at 40.00" in report(None)
    assert "estimated" not in report(35.0)
