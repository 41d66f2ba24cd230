"""A job's lists are read with the best answer to each question, so that no question hides another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sawplan.model.errors import InputError
from sawplan.model.messages import compose
from sawplan.model.settings import READING, Settings, merge, names_in
from sawplan.model.stock import usual_sheet
from sawplan.prepare.attempt import Attempt, Stocked, attempt
from sawplan.read.doubts import Doubt, Question
from sawplan.read.grid.file import File
from sawplan.read.judge import Judgement, best_first, judge

MOST_ATTEMPTS = 12
OF_THE_SIZES = (Doubt.COLUMNS, Doubt.THREE_SIDES, Doubt.UNIT)  # If all their answers are absurd, nothing is guessed.
JUDGED = (*OF_THE_SIZES, Doubt.COLUMN, Doubt.TWIN_COLUMNS, Doubt.THICKNESS_SIDE, Doubt.DECIMAL, Doubt.BARE_NUMBERS)


def _judged(file: File, settings: Settings) -> Judgement:
    """Judge a sample of a list by itself, with the first answer to any later question."""
    seen = {Doubt.BAR_LENGTH.value}
    try:
        for _ in range(MOST_ATTEMPTS):
            result = attempt([file], None, [settings], is_trial=True)
            if not (new := [question for question in result.lists[0].questions if question.code not in seen]):
                break
            settings = merge([settings, *(question.answers[0].settings for question in new)])
            seen.update(question.code for question in new)
    except InputError as error:
        return Judgement(["no part is read", str(error)])
    return judge(result.lists[0], result.stock or [usual_sheet(result.lists[0].unit)])


def _in_order(question: Question, file: File, settings: Settings) -> Question:
    """Put a question's best answer first, and drop the absurd ones."""
    if question.doubt not in JUDGED or question.prefix or question.is_settled:
        return question
    # Bare lengths in flags would fail in some units, whatever the list is in. The proposed command is tried with them.
    plain = settings.only([*names_in(READING), "units", "material"])
    judgements = [_judged(file, merge([plain, answer.settings])) for answer in question.answers]
    order = best_first(judgements)
    ordered = replace(question, answers=tuple(question.answers[place] for place in order), proposed=question.answers)
    if absurdities := judgements[order[0]].absurdities:
        is_fatal = question.doubt in OF_THE_SIZES and not question.may_settle
        return replace(ordered, absurdity=absurdities[0] if is_fatal else "")
    if question.may_settle and len(order) == 1 < len(judgements):
        why = next(judgement.absurdities[0] for judgement in judgements if judgement.absurdities)
        text = compose(question.text, f" Only one answer makes sense ({ordered.answers[0].text}), as otherwise {why}.")
        return replace(ordered, text=text, is_settled=True)
    return ordered


def with_best_answers(files: Sequence[File], per_list: Sequence[Settings], stocked: Stocked) -> tuple[Attempt, bool]:
    """Take the best answer to each question until none is new. Also return whether that led to the end."""
    guessed = list(per_list)
    asked: list[dict[str, Question]] = [{} for _ in files]
    result = attempt(files, stocked, guessed)
    for _ in range(MOST_ATTEMPTS):
        new = []
        for place, understanding in enumerate(result.lists):
            for question in (question for question in understanding.questions if question.code not in asked[place]):
                asked[place][question.code] = question = _in_order(question, files[place], guessed[place])
                guessed[place] = merge([guessed[place], question.answers[0].settings])
                new.append(question)
        if not new or any(question.absurdity for question in new):
            break
        try:
            result = attempt(files, stocked, guessed)
        except InputError:
            if all(question.is_settled for questions in asked for question in questions.values()):
                raise
            break  # The guess leads nowhere, so the question is all that there is to say.
    is_complete = not result.has_questions
    for understanding, questions in zip(result.lists, map(dict.values, asked), strict=True):
        understanding.questions = [question for question in questions if not question.is_settled or not is_complete]
        understanding.notes += [question.text for question in questions if question.is_settled]
    return result, is_complete
