"""A file is read: its mapping is guessed, and is applied once no question about it is open."""

from __future__ import annotations

from sawplan.model.settings import Settings
from sawplan.read.apply.applying import apply_mapping
from sawplan.read.grid.file import File
from sawplan.read.guess.guesser import guess_mapping
from sawplan.read.records import Understanding


def read_list(
    file: File, settings: Settings, is_stock: bool = False, is_one_of_several: bool = False, is_trial: bool = False
) -> Understanding:
    """Read a cut list or a stock list. A trial reads only a sample of a long list."""
    guess = guess_mapping(file, settings, is_stock, is_one_of_several)
    findings = guess.findings
    if findings.questions:
        understanding = Understanding(file.name, findings.prefix, findings.questions, mapping=guess.mapping)
    else:
        understanding = apply_mapping(guess.sample() if is_trial else guess.grid, guess.mapping, file.name)
    understanding.notes[:0] = findings.notes
    understanding.warnings[:0] = findings.warnings
    understanding.source, understanding.settings = file, settings
    return understanding
