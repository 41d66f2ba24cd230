"""The tables of a shop's file. Lengths are ticks, and times are ISO 8601 with their offset from UTC.

A change to them needs a step in `migrations.py`, and a test holds that both give the same tables.
"""

from __future__ import annotations

from datetime import datetime
from sqlite3 import Connection

import msgspec

APPLICATION_ID = 0x53415750  # "SAWP", which tells a shop from any other SQLite file
VERSION = 9

TABLES = """
CREATE TABLE shop (
    defaults TEXT NOT NULL,  -- the keys of sawplan.toml, as JSON
    changes INTEGER NOT NULL,  -- counts transactions, so that the page can tell when to look again
    share_key TEXT  -- which lets a tablet see the saw's screen
);
INSERT INTO shop VALUES ('{}', 0, NULL);

CREATE TABLE materials (
    key INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    thickness INTEGER,
    has_grain INTEGER NOT NULL,
    kind TEXT NOT NULL DEFAULT 'sheet',  -- or 'bar'
    section TEXT NOT NULL DEFAULT '',
    width INTEGER,  -- of a bar's section, whose other side is the thickness
    pass_price REAL,
    metre_price REAL,
    cycle_cost REAL,
    is_grain_stated INTEGER NOT NULL DEFAULT 0  -- if it is not, the material's name decides
);
CREATE TABLE spellings (
    key INTEGER PRIMARY KEY,
    text TEXT NOT NULL,
    material INTEGER REFERENCES materials  -- none once it is forgotten
);

CREATE TABLE items (  -- a material and a size, and for an offcut an id
    key INTEGER PRIMARY KEY,
    material INTEGER NOT NULL REFERENCES materials,
    length INTEGER NOT NULL,
    width INTEGER NOT NULL,
    is_offcut INTEGER NOT NULL,
    can_order INTEGER NOT NULL,
    unit TEXT NOT NULL,  -- in which it was given
    label TEXT NOT NULL,  -- its id
    cost REAL,  -- its price today
    trims TEXT NOT NULL,  -- all round, left, right, bottom and top, as JSON
    remarks TEXT NOT NULL,  -- titles and cells, such as its rack, as JSON
    is_enabled INTEGER NOT NULL,
    is_listed INTEGER NOT NULL DEFAULT 1,  -- not if it was removed, or if only a plan has asked for it so far
    made_by INTEGER REFERENCES jobs
);
CREATE INDEX items_by_job ON items (made_by, label);
CREATE INDEX items_by_material ON items (material, is_listed);
CREATE INDEX items_by_size ON items (material, length, is_offcut, label COLLATE NOCASE);

CREATE TABLE movements (
    key INTEGER PRIMARY KEY,
    item INTEGER NOT NULL REFERENCES items,
    change INTEGER NOT NULL,
    time TEXT NOT NULL,
    cause TEXT NOT NULL,
    job INTEGER REFERENCES jobs,
    sheet INTEGER,  -- its number in that job
    price REAL,  -- that its row gave
    remarks TEXT NOT NULL DEFAULT '[]',  -- of its row, such as a rack or a delivery note, as JSON
    booking INTEGER REFERENCES bookings
);
CREATE INDEX movements_by_item ON movements (item, change);
CREATE INDEX movements_by_sheet ON movements (job, sheet);
CREATE INDEX movements_with_remarks ON movements (item) WHERE remarks != '[]';
CREATE INDEX movements_by_booking ON movements (booking) WHERE booking NOTNULL;

CREATE TABLE bookings (  -- deliveries, and joins of materials, which can be undone
    key INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,  -- 'delivery' or 'join'
    name TEXT NOT NULL,
    time TEXT NOT NULL,
    digest TEXT NOT NULL,  -- of a delivery's file, to notice one that comes twice
    last_movement INTEGER,  -- before it
    last_plan INTEGER,
    is_undone INTEGER NOT NULL DEFAULT 0,
    cells TEXT  -- what it wrote over, as JSON. An earlier release did not record that
);
CREATE TABLE exports (  -- the stock lists that were written to files
    digest TEXT PRIMARY KEY
);

CREATE TABLE jobs (
    number INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    created TEXT NOT NULL,
    settings TEXT NOT NULL,  -- its own copy, as JSON
    revision INTEGER NOT NULL,  -- the shop's count of changes when its lists or settings were last saved
    is_held INTEGER NOT NULL,
    deleted TEXT,  -- when
    plan INTEGER REFERENCES plans,
    folder TEXT,  -- where the command line last wrote its files
    at_sheet INTEGER,  -- the one that was last on the saw
    inputs TEXT,  -- the digest of its lists and settings
    is_estimate INTEGER NOT NULL DEFAULT 0,  -- its plan takes sheets that have no price
    token TEXT NOT NULL DEFAULT '',  -- by which a folder tells its job from one of another shop
    unfinished TEXT  -- a write of its folder that has not ended, as JSON
);
CREATE TABLE joins (  -- a job that was made of others, and each of those
    job INTEGER NOT NULL REFERENCES jobs,
    source INTEGER NOT NULL REFERENCES jobs,
    is_final INTEGER NOT NULL DEFAULT 0  -- the job was deleted after the parts of its lists were cut
);
CREATE TABLE lists (
    job INTEGER NOT NULL REFERENCES jobs,
    place INTEGER NOT NULL,
    name TEXT NOT NULL,
    edits TEXT NOT NULL,
    settings TEXT NOT NULL,
    data BLOB NOT NULL,  -- the file as it came
    drawings TEXT NOT NULL DEFAULT '{}',  -- what was read from the DXF files that it names
    PRIMARY KEY (job, place)
);
CREATE TABLE layouts (  -- what users have said of the lists that have one header or one shape
    key INTEGER PRIMARY KEY AUTOINCREMENT,
    header TEXT NOT NULL UNIQUE,  -- as the reader compares it
    titles TEXT NOT NULL,  -- as the list has them, as JSON
    settings TEXT NOT NULL,  -- the keys of sawplan.toml, as JSON
    example TEXT NOT NULL,  -- the name of the list that it was taught by
    time TEXT NOT NULL
);

CREATE TABLE plans (
    key INTEGER PRIMARY KEY,
    job INTEGER NOT NULL REFERENCES jobs,
    made TEXT NOT NULL,
    cost REAL,
    num_uncut INTEGER NOT NULL,  -- the pieces that it owes for lack of stock
    inputs TEXT NOT NULL,  -- the digest of the lists and settings that it was made from
    digest TEXT NOT NULL,  -- of its plan.json
    data BLOB NOT NULL,  -- plan.json, deflated
    base INTEGER REFERENCES plans,  -- if it has one, the data holds only what differs from that plan
    num_without_bar INTEGER NOT NULL DEFAULT 0  -- the pieces that it owes for lack of a bar's length
);
CREATE INDEX plans_by_digest ON plans (digest);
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
CREATE INDEX edits_by_plan ON edits (plan);

CREATE TABLE sheets (  -- of each job's current plan
    key INTEGER PRIMARY KEY AUTOINCREMENT,
    job INTEGER NOT NULL REFERENCES jobs,
    number INTEGER NOT NULL,
    cut TEXT,  -- when
    item INTEGER NOT NULL REFERENCES items,
    material INTEGER REFERENCES materials,  -- of its offcuts, if the item serves any material
    is_bar INTEGER NOT NULL,
    basis TEXT NOT NULL,  -- the grain and the trims that the item had when the sheet was planned
    offcuts TEXT NOT NULL,  -- the label, length, width and trim of each that it leaves, as JSON
    is_counted_on INTEGER NOT NULL DEFAULT 0,  -- it comes out of the stock, and is not bought for the job
    is_unfit INTEGER NOT NULL DEFAULT 0,  -- its offcut was measured again, and is too small
    is_locked INTEGER NOT NULL DEFAULT 0,
    made TEXT NOT NULL DEFAULT '[]',  -- the numbers of the passes that are made, as JSON
    UNIQUE (job, number)
);
CREATE INDEX sheets_by_job ON sheets (job, cut, is_bar);
CREATE INDEX sheets_to_cut ON sheets (item, job, is_counted_on, is_unfit, basis, cut) WHERE cut IS NULL
"""


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def to_json(value: object) -> str:
    return msgspec.json.encode(value, enc_hook=str).decode()


def run(db: Connection, statements: str) -> None:
    for statement in statements.split(";"):  # executescript would commit.
        db.execute(statement)
