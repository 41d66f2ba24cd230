"""Reading a job's lists with an answer to each question. Where there are several, each is tried and judged."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.messages import compose
from sawplan.model.settings import READING, Settings, merge, names_in
from sawplan.model.stock import usual_sheet
from sawplan.read.job.attempt import Attempt, Stocked, attempt
from sawplan.read.tables.source import File
from sawplan.read.understanding.judge import Judgement, best_first, judge
from sawplan.read.understanding.questions import Answer, Doubt, Question

MOST_ATTEMPTS = 12
OF_THE_SIZES = (Doubt.COLUMNS, Doubt.THREE_SIDES, Doubt.UNIT)  # if all their answers are absurd, there is no best guess
JUDGED = (*OF_THE_SIZES, Doubt.COLUMN, Doubt.TWIN_COLUMNS, Doubt.THICKNESS_SIDE, Doubt.DECIMAL, Doubt.BARE_NUMBERS)


class Given(NamedTuple):
    """A list, the settings that hold for it, and the codes of the answers that the user chose, by their questions'."""

    file: File
    settings: Settings
    chosen: Mapping[str, str] = {}


def answered(settings: Settings, answer: Answer) -> Settings:
    return merge([settings, answer.as_settings])


def _judged(source: File, settings: Settings) -> Judgement:
    """The list by itself, with the first answer to any later question. A stock's faults are no fault of a reading."""
    seen = {Doubt.BAR_LENGTH.value}
    try:
        for _ in range(MOST_ATTEMPTS):
            found = attempt([source], None, [settings])
            new = [question for question in found.lists[0].questions if question.code not in seen]
            for question in new:
                settings = answered(settings, question.answers[0])
                seen.add(question.code)
            if not new:
                break
    except InputError as error:
        return Judgement(["no part is read", str(error)])
    return judge(found.lists[0], found.stock or [usual_sheet(found.lists[0].unit)])


def _in_order(question: Question, given: Given) -> Question:
    """With its best answer first, and without the absurd ones, unless the user chose one of those."""
    if question.doubt not in JUDGED or question.prefix or question.is_settled:
        return question
    # Bare lengths in flags would fail in some units, whatever the list is in. The proposed command is tried with them.
    plain = given.settings.only([*names_in(READING), "units", "material"])
    judgements = [_judged(given.file, answered(plain, answer)) for answer in question.answers]
    order, chosen = best_first(judgements), question.code in given.chosen and question.answer(given.chosen)
    answers = [question.answers[at] for at in order]
    ordered = replace(question, answers=tuple(answers), proposed=question.answers)
    if chosen:
        return replace(ordered, answers=tuple(answers if chosen in answers else [*answers, chosen]))
    if absurdities := judgements[order[0]].absurdities:
        is_fatal = question.doubt in OF_THE_SIZES and not question.may_settle
        return replace(ordered, absurdity=absurdities[0] if is_fatal else "")
    if question.may_settle and len(answers) == 1 < len(judgements):
        why = next(each.absurdities[0] for each in judgements if each.absurdities)
        text = compose(question.text, f" Only one answer makes sense ({answers[0].text}), as otherwise {why}.")
        return replace(ordered, text=text, is_settled=True)
    return ordered


def follow(lists: Sequence[Given], stocked: Stocked) -> tuple[Attempt, bool]:
    """Read the lists again with an answer to each question, until none is new: so one hides no other.

    The answer is the best guess, unless the user chose another. Also returns whether that led to the end.
    """
    sources, guessed = [each.file for each in lists], [each.settings for each in lists]
    seen: list[dict[str, Question]] = [{} for _ in lists]
    found = attempt(sources, stocked, guessed)
    for _ in range(MOST_ATTEMPTS):
        new = [(at, each) for at, own in enumerate(found.lists) for each in own.questions if each.code not in seen[at]]
        for at, question in new:
            seen[at][question.code] = question = _in_order(question, lists[at]._replace(settings=guessed[at]))
            guessed[at] = answered(guessed[at], question.answer(lists[at].chosen))
        if not new or any(question.absurdity for own in seen for question in own.values()):
            break
        try:
            found = attempt(sources, stocked, guessed)
        except InputError:
            if all(question.is_settled for own in seen for question in own.values()):
                raise
            break  # the guess leads nowhere, so the question is all that there is to say
    is_complete = not found.has_questions
    for understanding, own in zip(found.lists, seen, strict=True):
        understanding.questions = [question for question in own.values() if not question.is_settled or not is_complete]
        understanding.notes += [question.text for question in own.values() if question.is_settled]
    return found, is_complete
