"""Remembers the answers given for an operator's file, since its next file will be alike."""

from dataclasses import asdict, replace
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from office.access import Actor, Role
from office.errors import Refused
from office.services.history import record
from office.services.versions import in_force
from stations.files.options import ReadOptions
from stations.files.problems import FileError, Layout, Question
from stations.files.reader import Reading, read_cells
from stations.models import Import, RememberedAnswers
from stations.services.context import arrangements_to_show
from stations.services.import_preview import layout_of
from stations.services.patterns import pattern_library


def operator_of(options: ReadOptions, layout: Layout) -> str:
    """Whose file it is: as the user says, or as all of its rows do."""
    named = {name for c in layout.columns if c.field == "operator" for name in c.samples}
    return options.operator or (named.pop() if len(named) == 1 else "")


def read_for_register(content: bytes, name: str, options: ReadOptions | None) -> Reading:
    """With the office's antenna library, and its arrangements of today and of the future."""
    arrangements = (*arrangements_to_show(), *in_force(date.max))
    return read_cells(content, name, options, arrangements=arrangements, patterns=pattern_library())


def read_as_remembered(imported: Import) -> Reading:
    """Adds what is remembered to the import's answers, once, so that the user can undo it."""
    content, already = imported.file.read(), imported.recalled_for
    while True:
        outcome: Reading | FileError
        try:
            outcome = read_for_register(content, imported.file.name, imported.options)
        except FileError as error:
            outcome = error
        operator = operator_of(imported.options, outcome.layout)
        kept = RememberedAnswers.objects.filter(operator=operator).exclude(operator=already).first()
        questions = outcome.questions if isinstance(outcome, FileError) else []
        options = kept and _recalled(imported.options, kept.answers, outcome.layout, questions)
        if options and options != imported.options:
            imported.answers, imported.recalled_for = asdict(options), operator
        elif isinstance(outcome, FileError):
            raise outcome
        else:
            return outcome


def _recalled(
    options: ReadOptions, kept: dict[str, Any], layout: Layout, questions: list[Question]
) -> ReadOptions:
    """Only for this file's headings and questions: "negative is down" would spoil another file."""
    headings = {column.key for column in layout.columns}
    columns = {key: name for key, name in kept["columns"].items() if key in headings}
    lacking = {each.lacking for each in questions}
    values = {name: text for name, text in kept.get("values", {}).items() if name in lacking}
    asked = {each.option for each in questions if not getattr(options, each.option)}
    answers = {option: kept.get(option, "") for option in asked - {"columns", "values"}}
    return replace(
        options, columns=columns | options.columns, values=values | options.values, **answers
    )


@transaction.atomic
def remember_answers(*, imported: Import, actor: Actor) -> str:
    """Returns the operator. What was remembered about other headings and questions stays."""
    actor.require(Role.ENGINEER)
    layout = layout_of(imported)
    if not (operator := operator_of(imported.options, layout)):
        raise Refused(_("Name the operator for whom to remember this."), field="operator")
    kept, _new = RememberedAnswers.objects.select_for_update().get_or_create(
        operator=operator, defaults={"answers": asdict(ReadOptions())}
    )
    before, headings = kept.answers, {column.key for column in layout.columns}
    elsewhere = {key: name for key, name in before["columns"].items() if key not in headings}
    given = {option: answer for option, answer in imported.answers.items() if answer}
    kept.answers = before | given | {"columns": elsewhere | imported.options.columns}
    kept.save()
    record(
        subject=imported.key,
        action="answers_remembered",
        text=f"The way of reading was remembered for {operator}.",
        actor=actor,
        before=before,
        after=kept.answers,
    )
    return operator


@transaction.atomic
def forget_answers(*, kept: RememberedAnswers, actor: Actor) -> None:
    actor.require(Role.ENGINEER)
    text = f"The way of reading the files of {kept.operator} was forgotten."
    record(
        subject=kept.key, action="answers_forgotten", text=text, actor=actor, before=kept.answers
    )
    kept.delete()
