"""What users get for the samples at fixed seeds: from the command line, from Python, on the page and in every file.

A change that users should not notice leaves the files in `expected` as they are. After a change that they should
notice, run these tests with SAWPLAN_RENEW_GOLDEN=1, and read the difference before you commit it.
"""

import hashlib
import html
import json
import os
import re
import shlex
import shutil
import time
from pathlib import Path
from urllib.request import Request, urlopen

import pypdfium2
import pytest

import sawplan
from tests.helpers import SAMPLES, files_in
from tests.web.conftest import serving

EXPECTED = Path(__file__).with_name("expected")
DATES = r"\d{4}-\d\d-\d\d(-\d{6})?|\d\d/\d\d/\d{4}"

COMMANDS = {
    "folder": """
        read kitchen.csv
        solve kitchen.csv
        solve kitchen.csv --kerf 3.2 --trim 10 --stock stock.csv --band-price Oak=1.2 --formats all --seed 1 --out out
        check out
        replan out --cut 1-3 --again "Base side"
        export out --pass-price 0.5 --charge area --cut-order fence
        replan out --again nothing
    """,
    "inches": """
        solve bookcase-inches.csv --saw beam --formats all --dxf-version R12 --layer PARTS=Outlines --out out
        export out --stack-height 2
        solve bookcase-inches.csv --kerf 3.2
    """,
    "batches": """
        solve kitchen.csv vanity.csv --kerf 4 --batch-parts 70 --json --out out
        export out --batch 2
        replan out --parts kitchen.csv --json
    """,
    "bars": """
        solve workbench.csv --kerf 3 --formats cuts,labels --out out
        replan out --parts workbench.csv --bar 3000
    """,
    "shop": """
        stock --add stock.csv --shop shop.db
        solve kitchen.csv --kerf 3.2 --trim 10 --formats ptx,cuts --shop shop.db --out out
        done 1 --sheets 1-2 --shop shop.db
        replan 1 --again "Base side" --shop shop.db
        solve vanity.csv --saw sliding --formats none --shop shop.db
        done 1 --undo --sheets 2 --shop shop.db
        jobs --json --shop shop.db
        stock --shop shop.db
    """,
}


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def require_as_expected(name, lines):
    text = "\n".join(lines).replace(str(Path.cwd()), ".").replace("\\", "/")
    text = re.sub(r'"(seconds|created)": [^,]+', r'"\1": ...', text)
    text = "".join(line.rstrip() + "\n" for line in re.sub(DATES, "DATE", text).splitlines())
    file = EXPECTED / f"{name}.txt"
    if os.environ.get("SAWPLAN_RENEW_GOLDEN"):
        file.write_text(text, encoding="utf-8", newline="\n")
    assert text == file.read_text(encoding="utf-8")


def lasting_content(name, data):
    """Return a file's content without its dates, and without what its library writes anew each time."""
    if name.endswith(".pdf"):
        return "".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(data))
    if name.endswith(".dxf"):
        return re.search(r"(?s)\nENTITIES.*?ENDSEC", data.decode("latin-1"))[0]
    if name.endswith("plan.json"):
        saved = json.loads(data, parse_int=float)
        job = [saved["job"][key] for key in ("materials", "parts", "kerf", "trim", "unit")]
        return json.dumps([job, saved["sheets"], saved["bounds"], saved.get("cut")], sort_keys=True)
    if name.endswith(".CUT"):
        return re.sub(r" ?/>", "/>", data.decode("utf-16"))
    return re.sub(DATES, "DATE", data.decode("latin-1"))


def digests_of(folder):
    """Return a line for each file of the folder, and one for each of its subfolders."""
    digests = {}
    for name, data in sorted(files_in(Path(folder)).items()):
        digest = digests.setdefault(name.partition("/")[0], hashlib.sha256())
        digest.update((name + lasting_content(name, data)).encode(errors="replace"))
    return [f"    {digest.hexdigest()[:12]} {name}" for name, digest in digests.items()]


@pytest.mark.parametrize("name", COMMANDS)
def test_the_command_line_and_its_files(name, call, quick):
    lines = []
    for command in COMMANDS[name].strip().splitlines():
        words = shlex.split(command)
        result = call(*words)
        notes = [line for line in result.stderr.splitlines() if not re.match(r"Compiling|[\w .-]+: \d+%", line)]
        lines += [f"$ sawplan {command.strip()}", *notes, result.stdout, f"status {result.exit_code}"]
        if words[0] in ("solve", "replan", "export") and result.exit_code < 2:
            lines += digests_of("out")
    require_as_expected(name, lines)


def test_python(quick):
    job = sawplan.read_parts("kitchen.csv", kerf=3.2, trim=10, stack_height=3)
    plan = sawplan.solve(job, seed=2)
    sawplan.export(plan, "out", sawplan.Output(formats=("dxf", "ptx", "autocut")))
    mended = sawplan.replan(plan, keep=[1, 2], again={"Filler": 1})
    figures = (plan.num_sheets, plan.lower_bound, plan.is_optimal, round(plan.utilisation, 6), plan.num_cycles)
    lines = [*job.warnings, repr(figures), *digests_of("out"), *mended.changes]

    shop = sawplan.Shop("shop.db")
    shop.set_defaults(kerf=3.2, trim=10)
    lines += shop.receive("stock.csv").notes
    number = shop.solve("kitchen.csv", pass_price=0.5).number
    sawplan.export(shop.plan(number), "from-shop")
    lines += [repr(shop.defaults()), *digests_of("from-shop"), *shop.mark_cut(number, "1,3-5").notes]
    lines += sawplan.replan(number, shop=shop, again="Filler").changes
    lines += [f"{item.material.name} {item.id} {item.quantity} {reserved}" for item, reserved in shop.stock()]
    require_as_expected("python", lines)


class Tab:
    """A browser tab without scripts."""

    def __init__(self, address):
        self.address = address
        self.seen = ""

    def open(self, path):
        """Return the screen's words, once nothing on it is being worked out any more."""
        while True:
            with urlopen(self.address + path) as response:
                page = response.read().decode()
            if 'class="spinner"' not in page and 'id="stop"' not in page:
                break
            time.sleep(0.1)
        self.seen = re.search(r'data-seen="([^"]*)"', page)[1]
        page = re.sub(r"(?s)<(script|svg|head)\b.*?</\1>", "", page)
        page = re.sub(r'<input [^>]*?\bvalue="([^"]+)"[^>]*>', r"[\1]", page)
        lines = (" ".join(html.unescape(line).split()) for line in re.sub(r"<[^>]+>", " ", page).splitlines())
        return [f"GET {path}", *filter(None, lines)]

    def post(self, path, **fields):
        request = Request(self.address + path, json.dumps(fields).encode(), {"Sawplan-Seen": self.seen})
        with urlopen(request) as response:
            answer = json.load(response)
        return [f"POST {path}", *answer["notes"], *answer["warnings"]]


def test_the_page(tmp_path, quick):
    shop = sawplan.Shop(tmp_path / "data" / "shop.db")
    shop.receive("stock.csv")
    shop.solve("kitchen.csv", kerf=3.2, trim=10)
    lines = []
    with serving(tmp_path) as server:
        tab = Tab(server.address)
        for path in ("/", "/jobs/1/list", "/jobs/1/saw", "/jobs/1/plan", "/jobs/1/patterns/1", "/jobs/1/edit"):
            lines += tab.open(path)
        lines += tab.post("/jobs/1/saw", name="pass_price", value="0,5")
        lines += tab.open("/at-the-saw/1")
        lines += tab.post("/at-the-saw/1/tick", sheets="1")
        part = shop.plan(1).by_number[1].pieces[0].part
        lines += tab.post("/at-the-saw/1/spoiled", part=f"{part} 1", count=1)
        for path in ("/jobs/1/plan", "/stock", "/at-the-saw"):
            lines += tab.open(path)
    require_as_expected("page", lines)
