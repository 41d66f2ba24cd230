"""The tables of a shop's file. Lengths are ticks, and times are ISO 8601 with their offset from UTC."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from functools import partial
from hashlib import sha256
from sqlite3 import Connection

import msgspec

from sawplan.shop.draft import CellEdits, load_draft

APPLICATION_ID = 0x53415750  # "SAWP", which tells a shop from any other SQLite file

_VERSION_1 = """
CREATE TABLE shop (
    defaults TEXT NOT NULL,  -- the keys of sawplan.toml, as JSON
    changes INTEGER NOT NULL  -- counts transactions, so that the page can tell when to look again
);
INSERT INTO shop VALUES ('{}', 0);

CREATE TABLE materials (
    key INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    thickness INTEGER,
    has_grain INTEGER NOT NULL,
    kind TEXT NOT NULL DEFAULT 'sheet',  -- or 'bar'
    section TEXT NOT NULL DEFAULT ''  -- of a bar
);
CREATE TABLE spellings (
    text TEXT PRIMARY KEY,
    material INTEGER NOT NULL REFERENCES materials
);

CREATE TABLE items (
    key INTEGER PRIMARY KEY,
    material INTEGER NOT NULL REFERENCES materials,
    length INTEGER NOT NULL,
    width INTEGER NOT NULL,
    is_offcut INTEGER NOT NULL,
    is_unlimited INTEGER NOT NULL,  -- it is bought as needed, and has no movements
    unit TEXT NOT NULL,  -- in which it was given
    label TEXT NOT NULL,
    cost REAL,
    trims TEXT NOT NULL,  -- all round, left, right, bottom and top, as JSON
    remarks TEXT NOT NULL,  -- titles and cells, as JSON
    is_enabled INTEGER NOT NULL,
    is_listed INTEGER NOT NULL DEFAULT 1,  -- an item is taken off the list, but never deleted
    made_by INTEGER REFERENCES jobs
);
CREATE INDEX items_by_job ON items (made_by, label);
CREATE INDEX items_by_material ON items (material, is_listed);

CREATE TABLE movements (
    key INTEGER PRIMARY KEY,
    item INTEGER NOT NULL REFERENCES items,
    change INTEGER NOT NULL,
    time TEXT NOT NULL,
    cause TEXT NOT NULL,
    job INTEGER REFERENCES jobs,
    sheet INTEGER  -- its number in that job
);
CREATE INDEX movements_by_item ON movements (item, change);
CREATE INDEX movements_by_sheet ON movements (job, sheet);

CREATE TABLE deliveries (  -- to notice a file that comes twice
    digest TEXT PRIMARY KEY,
    time TEXT NOT NULL
);

CREATE TABLE jobs (
    number INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    created TEXT NOT NULL,
    settings TEXT NOT NULL,  -- its own copy, as JSON
    revision INTEGER NOT NULL,  -- the shop's count of changes when its lists or settings were last saved
    is_held INTEGER NOT NULL,
    deleted TEXT,  -- when
    plan INTEGER REFERENCES plans
);
CREATE TABLE lists (
    job INTEGER NOT NULL REFERENCES jobs,
    place INTEGER NOT NULL,
    name TEXT NOT NULL,
    edits TEXT NOT NULL,
    settings TEXT NOT NULL,
    answers TEXT NOT NULL,
    data BLOB NOT NULL,  -- the file as it came
    PRIMARY KEY (job, place)
);
CREATE TABLE plans (
    key INTEGER PRIMARY KEY,
    job INTEGER NOT NULL REFERENCES jobs,
    made TEXT NOT NULL,
    cost REAL,
    num_uncut INTEGER NOT NULL,
    inputs TEXT NOT NULL,  -- a digest of the lists and settings that it was made from
    digest TEXT NOT NULL,  -- of its plan.json
    data BLOB NOT NULL  -- plan.json, deflated
);
CREATE INDEX plans_by_digest ON plans (digest);

CREATE TABLE sheets (  -- of each job's current plan
    job INTEGER NOT NULL REFERENCES jobs,
    number INTEGER NOT NULL,
    cut TEXT,  -- when
    item INTEGER REFERENCES items,  -- the counted one that it is planned on
    can_buy INTEGER NOT NULL,
    since INTEGER NOT NULL,  -- the last movement before it was planned
    material TEXT NOT NULL,  -- by its name, as the shop may not have it
    thickness INTEGER,
    length INTEGER NOT NULL,
    width INTEGER NOT NULL,
    is_offcut INTEGER NOT NULL,
    has_grain INTEGER NOT NULL,
    unit TEXT NOT NULL,
    offcuts TEXT NOT NULL,  -- the label, length, width and trim of each that it leaves, as JSON
    PRIMARY KEY (job, number)
);
CREATE INDEX sheets_by_job ON sheets (job, cut);
CREATE INDEX sheets_to_cut ON sheets (item, job, cut) WHERE cut IS NULL
"""

_VERSION_2 = """
ALTER TABLE materials ADD width INTEGER;  -- of a bar's section, whose other side is the thickness
ALTER TABLE sheets ADD is_bar INTEGER NOT NULL DEFAULT 0;
ALTER TABLE sheets ADD section_width INTEGER;
ALTER TABLE jobs ADD folder TEXT;  -- where the command line last wrote its files

CREATE TABLE layouts (  -- what users have said of the lists that have one header
    key INTEGER PRIMARY KEY AUTOINCREMENT,
    header TEXT NOT NULL UNIQUE,  -- as the reader compares it
    titles TEXT NOT NULL,  -- as the list has them, as JSON
    settings TEXT NOT NULL,  -- the keys of sawplan.toml, as JSON
    example TEXT NOT NULL,  -- the name of the list that it was taught by
    time TEXT NOT NULL
)
"""

_VERSION_3 = """
ALTER TABLE materials ADD pass_price REAL;
ALTER TABLE materials ADD metre_price REAL;
ALTER TABLE materials ADD cycle_cost REAL
"""

_VERSION_4 = """
ALTER TABLE shop ADD share_key TEXT;  -- which lets a tablet see the saw's screen
ALTER TABLE jobs ADD at_sheet INTEGER;  -- the one that was last on the saw
ALTER TABLE jobs ADD inputs TEXT;  -- the digest of its lists and settings, once they are saved again
ALTER TABLE jobs ADD is_estimate INTEGER NOT NULL DEFAULT 0;  -- its plan takes sheets that have no price
ALTER TABLE sheets ADD is_locked INTEGER NOT NULL DEFAULT 0;
ALTER TABLE sheets ADD made TEXT NOT NULL DEFAULT '[]';  -- the numbers of the passes that are made, as JSON

CREATE TABLE changes (  -- of the plans that were made from another
    plan INTEGER PRIMARY KEY REFERENCES plans ON DELETE CASCADE,
    earlier INTEGER REFERENCES plans,  -- none if that was of another list
    cause TEXT NOT NULL,  -- 'edits', 'replan' or 'recut'
    said TEXT NOT NULL  -- sentences, as JSON
);
CREATE TABLE edits (  -- made by hand on a plan, and not part of it
    key INTEGER PRIMARY KEY AUTOINCREMENT,
    plan INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE,
    edit TEXT NOT NULL  -- the sheets as it left them, as JSON
);
CREATE INDEX edits_by_plan ON edits (plan)
"""

_VERSION_5 = """
ALTER TABLE materials ADD is_grain_stated INTEGER NOT NULL DEFAULT 0;  -- if it is not, the material's name decides
UPDATE materials SET is_grain_stated = has_grain;  -- a 0 stood for silence as well as for a no

CREATE TABLE exports (  -- the stock lists that were written to files
    digest TEXT PRIMARY KEY
)
"""


_VERSION_6 = """
ALTER TABLE jobs ADD token TEXT NOT NULL DEFAULT '';  -- by which a folder tells its job from one of another shop
UPDATE jobs SET token = lower(hex(randomblob(8)));
ALTER TABLE jobs ADD unfinished TEXT;  -- a write of its folder that has not ended, as JSON
-- If a plan has a base, its `data` holds only what differs from that plan.
ALTER TABLE plans ADD base INTEGER REFERENCES plans
"""


def _run(statements: str, db: Connection) -> None:
    for statement in statements.split(";"):  # executescript would commit
        db.execute(statement)


def _to_version_6(db: Connection) -> None:
    _run(_VERSION_6, db)
    # The digest of a job's inputs no longer has its prices and its search. A plan that was up to date stays so.
    for number, plan in db.execute("SELECT number, plan FROM jobs").fetchall():
        inputs = load_draft(db, number).inputs
        update = "UPDATE plans SET inputs = ? WHERE key = ? AND inputs = ?"
        db.execute(update, (inputs, plan, _inputs_in_version_5(db, number)))
        db.execute("UPDATE jobs SET inputs = ? WHERE number = ?", (inputs, number))
    # These sentences advised flags of the command line, and the page shows them too.
    for plan, stored in db.execute("SELECT plan, said FROM changes").fetchall():
        sentences = [sentence.replace(" (--keep holds sheets)", "") for sentence in json.loads(stored)]
        sentences = [sentence for sentence in sentences if not re.search("replan with.* --(again|bar)", sentence)]
        db.execute("UPDATE changes SET said = ? WHERE plan = ?", (json.dumps(sentences), plan))


def _inputs_in_version_5(db: Connection, number: int) -> str:
    (table,) = db.execute("SELECT settings FROM jobs WHERE number = ?", (number,)).fetchone()
    of_files = ("formats", "dxf_version", "layers", "label_sheet", "outline_cjk", "paper")
    settings = {name: value for name, value in json.loads(table).items() if name not in of_files}
    rows = db.execute("SELECT data, edits, settings, answers FROM lists WHERE job = ? ORDER BY place", (number,))
    lists = [
        (sha256(data).hexdigest(), msgspec.json.decode(edits, type=CellEdits), json.loads(of_list), json.loads(answers))
        for data, edits, of_list, answers in rows
    ]
    return sha256(json.dumps([lists, settings], sort_keys=True).encode()).hexdigest()


# Each brings a file from the version of its place to the next. A released step never changes.
MIGRATIONS: list[Callable[[Connection], None]] = [
    *(partial(_run, step) for step in (_VERSION_1, _VERSION_2, _VERSION_3, _VERSION_4, _VERSION_5)),
    _to_version_6,
]
