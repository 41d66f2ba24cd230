"""draft.json, in which the page kept its one list, the settings and the stock before there were shops."""

from __future__ import annotations

from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path
from sqlite3 import Connection
from typing import Any, Literal

import msgspec

from sawplan.model.errors import InputError, listing
from sawplan.model.lengths import Unit
from sawplan.model.messages import Text
from sawplan.model.settings import SETTINGS, Layer
from sawplan.read.doubts import Doubt, Question
from sawplan.read.stock_list import WRITTEN
from sawplan.settings_file import from_stored_table
from sawplan.shop import jobs, receiving
from sawplan.shop.draft import TYPED_HEADER, CutList, Draft, settings_of_list
from sawplan.shop.intake import Intake
from sawplan.shop.ledger import Ledger
from sawplan.shop.typed import typed_row
from sawplan.shop.understood import understood

FILE_NAME = "draft.json"

# That file has each answer under its question's text. These words were in the texts, and a number's had none fixed.
PHRASES = {
    Doubt.WORKSHEET: "Which hold the parts?",
    Doubt.COLUMNS: "are these the columns?",
    Doubt.COLUMN: "could be. Which is it?",
    Doubt.TWIN_COLUMNS: "Which holds?",
    Doubt.THICKNESS_SIDE: "Which side is the thickness?",
    Doubt.THREE_SIDES: "Which two are cut?",
    Doubt.SETS_COLUMN: "multiply the quantities?",
    Doubt.SETS_IN_TITLES: "Does it multiply its parts?",
    Doubt.HEADINGS: "Are the headings the materials?",
    Doubt.REPEAT: "Is it a repeat?",
    Doubt.SHARED_ID: "have the same id",
    Doubt.UNIT: "states no unit",
    Doubt.BAND: "does not tell its thickness",
}


class _CutList(msgspec.Struct):
    name: str = "job"
    data: bytes = TYPED_HEADER
    edits: dict[str, dict[int, dict[int, str]]] = {}
    settings: dict[str, Any] = {}
    answers: dict[str, int] = {}  # the answer's place


class _File(msgspec.Struct):
    cut_list: _CutList = msgspec.field(default_factory=_CutList)
    settings: dict[str, Any] = {}
    stock: list[dict[str, str]] = []
    format_version: Literal[1] = 1


def _text_of(question: Question, texts: list[str]) -> str | None:
    asked = str(question.text)
    if phrase := PHRASES.get(question.doubt):
        names = [name for name in question.about if name in asked]
        same = [text for text in texts if phrase in text and all(name in text for name in names)]
    else:
        same = [text for text in texts if not any(phrase in text for phrase in PHRASES.values())]
    return max(same, key=lambda text: SequenceMatcher(None, text, asked).ratio(), default=None)


def _draft(saved: _File) -> Draft:
    """Make a draft with the answers among its settings. Each answer can bring up another question."""
    old, texts = saved.cut_list, list(saved.cut_list.answers)
    cut_list = CutList(old.name, old.data, old.edits, settings_of_list(old.settings))
    draft = Draft((cut_list,), from_stored_table(saved.settings, Layer.JOB))
    while texts:
        questions = understood(draft, None).understanding.questions
        answered = ((question, text) for question in questions if (text := _text_of(question, texts)))
        if not (pair := next(answered, None)):
            break
        question, text = pair
        texts.remove(text)
        proposed = question.proposed or question.answers
        draft = draft.with_list(0, draft.lists[0].answered(proposed[old.answers[text] % len(proposed)]))
    return draft


def _take_stock(db: Connection, rows: list[dict[str, str]], unit: Unit) -> list[str]:
    """Returns the rows that cannot be used, such as one that was half typed. Each is read alone, to save the rest."""
    lines, faults = [], []
    for number, row in enumerate(rows, 2):
        if row.get("length") or row.get("width"):
            try:
                line = typed_row(row, unit)
                remarks = tuple((title, cell) for title, cell in row.items() if cell and title not in WRITTEN)
                lines.append(replace(line, stock=replace(line.stock, remarks=remarks)))
            except InputError:
                faults.append(f"row {number}: {', '.join(f'{title} {cell}' for title, cell in row.items() if cell)}")
    if lines:
        receiving.receive(Ledger(db), Intake(FILE_NAME, lines))
    return faults


def take_over(db: Connection, file: Path) -> list[Text]:
    """Into a new shop, leaving the file as it is. Returns what to tell the user."""
    try:
        saved = msgspec.json.decode(file.read_bytes(), type=_File)
        draft = _draft(saved)
        if not {*saved.settings, *saved.cut_list.settings} <= SETTINGS.keys():
            raise InputError("it has a setting that no release had")
        unit = understood(draft, None).understanding.unit
    except FileNotFoundError:
        return []
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}; mend that, or move it away") from error
    except (msgspec.DecodeError, UnicodeError, InputError):
        return [f"{file} is damaged, so the shop starts without the list, stock and settings in it."]
    jobs.set_defaults(db, draft.settings)
    if not draft.is_blank:
        jobs.create(db, draft)
    notices: list[Text] = [
        f"The list, the stock and the settings of {file} are now in the shop. That file is no longer used."
    ]
    if faults := _take_stock(db, saved.stock, unit):
        notices.append(listing("These rows of its stock cannot be used, and are not in the shop:", faults))
    return notices
