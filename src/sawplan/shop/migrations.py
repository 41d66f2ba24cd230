"""Bringing the file of an earlier version up to date.

First the tables are changed, version by version. Then their rows are, so that this can use today's code.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from hashlib import sha256
from sqlite3 import Connection
from typing import Any

import msgspec

from sawplan.model.lengths import Unit
from sawplan.model.parts import Material
from sawplan.model.settings import SETTINGS, Layer, Settings, merge
from sawplan.model.stock import Stock
from sawplan.shop import plans, schema
from sawplan.shop.draft import CellEdits, load_draft, settings_of_list
from sawplan.shop.ledger import Ledger, basis_of, key_of, lasting
from sawplan.write.plan_file import pieces_in

FIRST_RELEASED = 4

_TO_VERSION_5 = """
ALTER TABLE materials ADD is_grain_stated INTEGER NOT NULL DEFAULT 0;
UPDATE materials SET is_grain_stated = has_grain;  -- a 0 stood for silence as well as for a no
CREATE TABLE exports (digest TEXT PRIMARY KEY)
"""

_TO_VERSION_6 = """
ALTER TABLE jobs ADD token TEXT NOT NULL DEFAULT '';
UPDATE jobs SET token = lower(hex(randomblob(8)));
ALTER TABLE jobs ADD unfinished TEXT;
ALTER TABLE plans ADD base INTEGER REFERENCES plans
"""

_TO_VERSION_7 = """
ALTER TABLE items RENAME COLUMN is_unlimited TO can_order;
CREATE INDEX items_by_size ON items (material, length, is_offcut, label COLLATE NOCASE);

CREATE TABLE bookings (
    key INTEGER PRIMARY KEY, kind TEXT NOT NULL, name TEXT NOT NULL, time TEXT NOT NULL, digest TEXT NOT NULL,
    last_movement INTEGER, last_plan INTEGER, is_undone INTEGER NOT NULL DEFAULT 0, cells TEXT
);
INSERT INTO bookings (kind, name, time, digest) SELECT 'delivery', '', time, digest FROM deliveries ORDER BY time;
DROP TABLE deliveries;

ALTER TABLE movements ADD price REAL;
ALTER TABLE movements ADD remarks TEXT NOT NULL DEFAULT '[]';
ALTER TABLE movements ADD booking INTEGER REFERENCES bookings;
CREATE INDEX movements_with_remarks ON movements (item) WHERE remarks != '[]';
CREATE INDEX movements_by_booking ON movements (booking) WHERE booking NOTNULL;

ALTER TABLE spellings RENAME TO old_spellings;
CREATE TABLE spellings (key INTEGER PRIMARY KEY, text TEXT NOT NULL, material INTEGER REFERENCES materials);
INSERT INTO spellings (text, material) SELECT text, material FROM old_spellings;
DROP TABLE old_spellings;

ALTER TABLE plans ADD num_without_bar INTEGER NOT NULL DEFAULT 0;
CREATE TABLE joins (
    job INTEGER NOT NULL REFERENCES jobs, source INTEGER NOT NULL REFERENCES jobs, is_final INTEGER NOT NULL DEFAULT 0
);

DROP INDEX sheets_by_job;
DROP INDEX sheets_to_cut;
ALTER TABLE sheets RENAME TO old_sheets;
CREATE TABLE sheets (
    key INTEGER PRIMARY KEY AUTOINCREMENT, job INTEGER NOT NULL REFERENCES jobs, number INTEGER NOT NULL, cut TEXT,
    item INTEGER NOT NULL REFERENCES items, material INTEGER REFERENCES materials, is_bar INTEGER NOT NULL,
    basis TEXT NOT NULL, offcuts TEXT NOT NULL, is_counted_on INTEGER NOT NULL DEFAULT 0,
    is_unfit INTEGER NOT NULL DEFAULT 0, is_locked INTEGER NOT NULL DEFAULT 0, made TEXT NOT NULL DEFAULT '[]',
    UNIQUE (job, number)
);
CREATE INDEX sheets_by_job ON sheets (job, cut, is_bar);
CREATE INDEX sheets_to_cut ON sheets (item, job, is_counted_on, is_unfit, basis, cut) WHERE cut IS NULL
"""

_TO_VERSION_9 = """
ALTER TABLE lists ADD drawings TEXT NOT NULL DEFAULT '{}';
UPDATE lists SET drawings = 'null'  -- a column of drawings was only text, and so it stays
"""


def migrate(db: Connection, version: int) -> None:
    for statements in (_TO_VERSION_5, _TO_VERSION_6, _TO_VERSION_7)[version - FIRST_RELEASED :]:
        schema.run(db, statements)
    schema.run(db, _TO_VERSION_9)
    if version < 8:
        _make_settings_of_answers(db, version)
    if version < 6:
        _drop_flags_from_changes(db)
    if version < 7:
        _merge_rows_of_one_size(db)
        _put_sheets_on_items(db)
        _count_owed_bar_parts(db)


def _make_settings_of_answers(db: Connection, version: int) -> None:
    """Put each list's answers into its settings, and renew the digests. A plan that was up to date stays so."""
    for number, earlier in db.execute("SELECT number, inputs FROM jobs").fetchall():
        if version < 6:
            earlier = _inputs_in_version_5(db, number)
        query = "SELECT place, settings, answers FROM lists WHERE job = ?"
        for place, stored, answers in db.execute(query, (number,)).fetchall():
            layers = [settings_of_list(json.loads(stored)), *map(_settings_of_answer, json.loads(answers).values())]
            # A role that was chosen above a column has made an answer about that column pointless.
            columns = merge(reversed(layers)).columns
            settings = merge(layers).changed(Layer.JOB, columns=columns)
            update = "UPDATE lists SET settings = ? WHERE job = ? AND place = ?"
            db.execute(update, (schema.to_json(settings.values()), number, place))
        inputs = load_draft(db, number).inputs
        db.execute("UPDATE plans SET inputs = ? WHERE job = ? AND inputs = ?", (inputs, number, earlier))
        db.execute("UPDATE jobs SET inputs = ? WHERE number = ?", (inputs, number))
    db.execute("ALTER TABLE lists DROP answers")


def _settings_of_answer(code: str) -> Settings:
    """Read an answer as it was stored, such as "columns.length=2;units=in" or "band.Oak=1mm"."""
    table: dict[str, Any] = {}
    is_named = code.startswith(("band.", "kinds."))
    for entry in [code] if is_named else re.split(r";(?=[\w.]+=)", code):
        key, _, value = entry.rpartition("=") if is_named else entry.partition("=")
        name, _, inner = key.partition(".")
        if name in SETTINGS:
            table[name] = table.get(name, {}) | {inner: value} if inner else value
    return settings_of_list(table)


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


def _drop_flags_from_changes(db: Connection) -> None:
    """Drop the stored sentences that advise flags of the command line, as the page shows them too."""
    for plan, stored in db.execute("SELECT plan, said FROM changes").fetchall():
        sentences = [sentence.replace(" (--keep holds sheets)", "") for sentence in json.loads(stored)]
        sentences = [sentence for sentence in sentences if not re.search("replan with.* --(again|bar)", sentence)]
        db.execute("UPDATE changes SET said = ? WHERE plan = ?", (json.dumps(sentences), plan))


def _merge_rows_of_one_size(db: Connection) -> None:
    """Make one item of each size's rows.

    A row had one price and one set of remarks, and these pass to the movements by which its sheets came.
    """
    db.execute(
        """
        UPDATE movements SET (price, remarks) = (SELECT cost, remarks FROM items WHERE items.key = item)
        WHERE change > 0 AND cause IN ('received', 'counted')
        """
    )
    ledger = Ledger(db)
    alike_offcuts = (
        "SELECT material, length, width, label FROM items WHERE is_offcut GROUP BY 1, 2, 3, 4 HAVING count(*) > 1"
    )
    piles: dict[object, list[Stock]] = defaultdict(list)
    for row in ledger.select(f"WHERE NOT is_offcut OR (material, length, width, label) IN ({alike_offcuts})"):
        turned = row.turned()
        size = min((row.length, row.width), (turned.length, turned.width)) if row.has_size_of(turned) else row.length
        piles[row.material, row.area, size, row.is_offcut, row.id if row.is_offcut else ""].append(row)
    for rows in piles.values():
        _merge(ledger, rows)


def _merge(ledger: Ledger, rows: Sequence[Stock]) -> None:
    """Merge into the first row. Until now, `can_order` stood for a row of its own that had no count."""
    db, first = ledger.db, rows[0]
    query = "SELECT coalesce(max(key), 0) FROM movements WHERE item = ? AND cause = 'received'"
    last_received = {row.key: db.execute(query, (row.key,)).fetchone()[0] for row in rows}
    listed = [row for row in rows if ledger.is_listed(row)] or rows
    in_order = sorted(listed, key=lambda row: (row.is_enabled, last_received[row.key]))
    latest = in_order[-1] if in_order[-1].length == first.length else in_order[-1].turned()
    to_buy = [row for row in listed if row.can_order]
    is_switched_off = to_buy and not any(row.is_enabled for row in to_buy) and latest.is_enabled
    merged = replace(
        latest,
        cost=next((row.cost for row in reversed(in_order) if row.cost is not None), None),
        id=next((row.id for row in reversed(in_order) if row.id), ""),
        remarks=lasting([remark for row in in_order for remark in row.remarks]),
        can_order=bool(to_buy) if first.is_offcut else not is_switched_off,
    )
    for row in rows[1:]:
        db.execute("UPDATE old_sheets SET item = ? WHERE item = ?", (first.key, row.key))
        db.execute("UPDATE movements SET item = ? WHERE item = ?", (first.key, row.key))
    for row in rows if rows[1:] or merged.remarks != first.remarks else ():
        _keep_in_the_history(ledger, row, replace(merged, key=first.key))
    db.execute("UPDATE items SET is_listed = ? WHERE key = ?", (any(map(ledger.is_listed, rows)), first.key))
    db.executemany("DELETE FROM items WHERE key = ?", [(row.key,) for row in rows[1:]])
    ledger.amend(first, merged)


def _keep_in_the_history(ledger: Ledger, row: Stock, merged: Stock) -> None:
    """Record what a row said, if neither the merged item nor its movements have that."""
    query = "WHERE item = ? AND (price NOTNULL OR remarks != '[]')"
    known = [merged, *(movement.stock for movement in ledger.movements(query, merged.key).values())]
    remarks = [remark for remark in row.remarks if all(remark not in stock.remarks for stock in known)]
    if row.id not in ("", merged.id):
        remarks.append(("id", row.id))
    if not row.is_enabled and merged.is_enabled and row.quantity:
        remarks.append(("enabled", "no"))
    if remarks or row.cost not in (None, *(stock.cost for stock in known)):
        ledger.move(key_of(merged), 0, "counted", row=replace(row, remarks=tuple(remarks)), is_noted_anyway=True)


def _put_sheets_on_items(db: Connection) -> None:
    """Give each sheet an item. One that was to be bought had none, and its size becomes one if the sheet is cut."""
    ledger = Ledger(db)

    @cache
    def planned_on(item: int | None, size: Stock, unit: Unit, is_bought: bool) -> tuple[int, int | None, str]:
        was_known = item is not None or ledger.find(size) is not None
        stock = ledger.item(item) if item is not None else ledger.wanted(size, unit)
        if is_bought and not was_known:
            ledger.put_on_the_list(key_of(stock))
        material = ledger.material_of_offcuts(stock, size)
        # A grain that only a name gives has changed with this release, and not with the stock.
        has_grain = size.has_grain if stock.is_grain_stated and material is None else stock.has_grain
        return key_of(stock), material, basis_of(replace(stock, has_grain=has_grain))

    query = """
        SELECT job, number, cut, is_bar, offcuts, is_locked, made, can_buy, unit, item,
            (SELECT item FROM movements WHERE job = old_sheets.job AND sheet = number AND cause = 'cut' AND key > (
                SELECT coalesce(max(key), 0) FROM movements
                WHERE job = old_sheets.job AND sheet = number AND cause = 'undone'
            )),
            material, thickness, section_width, length, width, has_grain, is_offcut
        FROM old_sheets ORDER BY cut IS NULL, job, number
    """
    insert = """
        INSERT INTO sheets (job, number, cut, is_bar, offcuts, is_locked, made, is_counted_on, item, material, basis)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
    """
    for row in db.execute(query).fetchall():
        cut, is_bar = row[2:4]
        can_buy, unit, item, taken_from, name, thickness, section_width, length, width, has_grain, is_offcut = row[7:]
        material = Material(name, thickness, is_bar, section_width)
        size = Stock(length, width, material, has_grain=has_grain, is_offcut=is_offcut)
        source = taken_from if cut else None
        is_counted_on = source is not None if cut else not can_buy
        db.execute(insert, (*row[:7], is_counted_on, *planned_on(source or item, size, unit, bool(cut and not source))))
    db.execute("DROP TABLE old_sheets")
    db.execute(
        """
        UPDATE sheets SET is_counted_on = 0 WHERE cut IS NULL AND item IN (SELECT key FROM items WHERE can_order)
            AND job IN (SELECT number FROM jobs WHERE is_held OR deleted NOTNULL)
        """
    )


def _count_owed_bar_parts(db: Connection) -> None:
    for (key,) in db.execute("SELECT plan FROM jobs WHERE plan NOTNULL").fetchall():
        if b'"bars_left_out"' in (data := plans.plan_json(db, key) or b""):
            job = msgspec.json.decode(data, type=dict[str, Any])["job"]
            lines = job.get("report", job).get("bars_left_out", ())
            db.execute("UPDATE plans SET num_without_bar = ? WHERE key = ?", (pieces_in(lines), key))
