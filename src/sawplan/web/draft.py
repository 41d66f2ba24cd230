"""What the user has entered, and its file on disk."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import msgspec
from platformdirs import user_data_path

from sawplan.model.errors import OutputError

TYPED_HEADER = b"Name,Length,Width,Quantity,Material,Thickness,Grain\n"


class CutList(msgspec.Struct, frozen=True):
    """A file as it came, and all that was said about it since. The file itself never changes."""

    name: str = "job"
    data: bytes = TYPED_HEADER
    edits: dict[str, dict[int, dict[int, str]]] = {}  # by worksheet, row number and column
    settings: dict[str, Any] = {}  # those that hold for this list alone
    answers: dict[str, str] = {}  # by the question's code

    @property
    def is_blank(self) -> bool:
        return self.data == TYPED_HEADER and not self.edits


class Draft(msgspec.Struct, frozen=True):
    cut_list: CutList = CutList()
    settings: dict[str, Any] = {}  # the shop's, as in sawplan.toml
    stock: list[dict[str, str]] = []  # the rows of a stock list
    format_version: int = 1


def draft_file() -> Path:
    return Path(os.environ.get("SAWPLAN_DATA") or user_data_path("sawplan", appauthor=False)) / "draft.json"


def load(file: Path) -> tuple[Draft, str]:
    """The draft, and a message if the file could not be used. Such a file is kept under another name."""
    try:
        return msgspec.json.decode(file.read_bytes(), type=Draft), ""
    except (FileNotFoundError, NotADirectoryError):
        return Draft(), ""
    except msgspec.DecodeError:
        return Draft(), f"Your last list could not be opened. It is kept as {file.replace(file.with_suffix('.bad'))}."
    except OSError as error:
        raise OutputError(f"cannot read {file}: {error.strerror}; set SAWPLAN_DATA to another folder") from error


def save(draft: Draft, file: Path) -> str:
    """Returns a message if it failed."""
    fresh = file.with_suffix(f".{os.getpid()}")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        fresh.write_bytes(msgspec.json.encode(draft))
        fresh.replace(file)
    except OSError as error:
        return f"Your work cannot be saved in {file.parent} ({error.strerror}), so it ends with sawplan."
    return ""
