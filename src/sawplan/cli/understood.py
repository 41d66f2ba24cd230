"""`sawplan read`: a list as it is understood, as tables or as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sawplan.cli.summary import bars_list
from sawplan.cli.terminal import print_table, print_warnings, printable
from sawplan.model.errors import MOST_LISTED
from sawplan.model.lengths import SQUARE_METRE, TICKS, Unit, area_unit, readable, run_unit
from sawplan.model.parts import Part, tally, tally_by_material
from sawplan.prepare.outcome import Outcome
from sawplan.prepare.unstocked import left_out_lines
from sawplan.read.grid.table import brief
from sawplan.read.records import Reason, Record, Section, Understanding
from sawplan.wording import for_terminal, words_of


def print_understanding(understanding: Understanding) -> None:
    unit, records = understanding.unit, [record for record in understanding.records() if record.part]
    for note in dict.fromkeys(map(printable, understanding.notes)):
        if not note.startswith("Skipped "):
            print(note)
    if records:
        titles = ["Row", "Part", "Quantity", f"Length ({unit})", "Width", "Finished", "Material", "Grain", "Banding"]
        rows = [_part_row(record, record.part, unit) for record in records[:MOST_LISTED] if record.part]
        used = [column for column in range(len(titles)) if any(row[column] for row in rows)]
        print_table(
            [titles[column] for column in used],
            [[row[column] for column in used] for row in rows],
            right=titles[:1] + titles[2:5],
        )
        if len(records) > MOST_LISTED:
            print(f"and {len(records) - MOST_LISTED:,} more rows; --json has them all")
        totals = [
            (material.label(unit), amounts) for material, amounts in tally_by_material(understanding.parts).items()
        ]
        if len(totals) > 1:
            totals.append(("All", tally(understanding.parts)))
        has_bars = any(amounts.run for _, amounts in totals)
        run = run_unit(unit)
        titles = ["Material", "Parts", f"Area ({area_unit(unit)})", f"Banding ({run})"]
        if has_bars:
            titles.append(f"From bars ({run})")
        rows = [
            [name, f"{amounts.pieces:,}", f"{amounts.area / TICKS[run] ** 2:,.2f}"]
            + [
                f"{length / TICKS[run]:,.1f}"
                for length in ([amounts.banding, amounts.run] if has_bars else [amounts.banding])
            ]
            for name, amounts in totals
        ]
        print_table(titles, rows, right=titles[1:])
    left_out = [record for record in understanding.records(None) if record.reason not in (None, Reason.RULED_LINE)]
    if left_out:
        rows = [[_number(r), printable(r.why), brief(" | ".join(r.row.filled))] for r in left_out[:MOST_LISTED]]
        print_table(["Row", "Left out as", "Text"], rows, right=["Row"])
        if len(left_out) > MOST_LISTED:
            print(f"and {len(left_out) - MOST_LISTED:,} more rows; --json has them all")
    if understanding.bars:
        print(bars_list(left_out_lines(understanding.bars, unit)))
    print_warnings(understanding.warnings)


def _number(record: Record) -> str:
    return f"{record.worksheet} {record.row.number}".strip()


def _part_row(record: Record, part: Part, unit: Unit) -> list[str]:
    sizes = [readable(part.length, unit), "bar" if part.material.is_bar else readable(part.width, unit)]
    grain = part.grain if part.grain in ("length", "width") else ""
    banding = " ".join(side for side, _, _ in part.banding)
    name = brief(part.name or record("id"))
    return [
        _number(record),
        name,
        str(part.quantity),
        *sizes,
        part.finished_text(unit),
        part.material.label(unit),
        grain,
        banding,
    ]


def as_json(outcome: Outcome, command: Sequence[str]) -> dict[str, Any]:
    understanding, unit = outcome.understanding, outcome.understanding.unit
    whole, materials = tally(understanding.parts), {part.material for part in understanding.parts}
    return {
        "file": understanding.name,
        "kind": understanding.kind,
        "unit": unit,
        "parts": whole.pieces,
        "part_area_m2": whole.area / SQUARE_METRE,
        "materials": len(materials),
        "banding_m": whole.banding / TICKS["m"],
        "by_material": _by_material(understanding.parts, unit),
        "tables": [_table(section, unit) for section in understanding.sections],
        "questions": [
            {
                "text": for_terminal(question.text),
                "answers": [{"text": answer.text, "flags": words_of(answer.flags)} for answer in question.answers],
                "code": question.code,
            }
            for question in understanding.questions
        ],
        "best_guess": [*command, *words_of(outcome.best_guess)] if outcome.best_guess else None,
        "left_out": list(map(for_terminal, understanding.faults())),
        "notes": list(map(for_terminal, understanding.notes)),
        "warnings": list(map(for_terminal, understanding.warnings)),
        "bars_left_out": _by_material(understanding.bars, unit),
    }


def _by_material(parts: Sequence[Part], unit: Unit) -> list[dict[str, Any]]:
    return [
        {
            "material": material.label(unit),
            "parts": amounts.pieces,
            "part_area_m2": amounts.area / SQUARE_METRE,
            "kind": material.kind,
            "bar_length_m": amounts.run / TICKS["m"],
        }
        for material, amounts in tally_by_material(parts).items()
    ]


def _table(section: Section, unit: Unit) -> dict[str, Any]:
    columns = section.columns
    return {
        "worksheet": section.records[0].worksheet,
        "exporter": columns.exporter or None,
        "columns": [
            {"title": title, "role": columns.role(column) or None} for column, title in enumerate(columns.titles)
        ],
        "rows": [
            {
                "row": record.row.number,
                "cells": record.row.cells,
                "verdict": record.verdict,
                "reason": for_terminal(record.why),
                "part": _part(record.part, unit) if record.part else None,
                "reason_code": record.reason,
            }
            for record in section.records
        ],
    }


def _part(part: Part, unit: Unit) -> dict[str, Any]:
    return {
        "id": part.id,
        "name": part.name,
        "quantity": part.quantity,
        "length": part.length / TICKS[unit],
        "width": part.width / TICKS[unit],
        "material": part.material.label(unit),
        "order": part.order,
        "grain": part.grain,
        "edges": part.edges,
        "kind": part.material.kind,
        "group": part.group,
        "note": part.note,
        "finished": part.finished and [side / TICKS[unit] for side in part.finished],
        "fields": dict(part.fields),
    }
