"""Cells and results in templates."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

from django import template
from django.forms import BoundField
from django.utils.formats import date_format
from django.utils.html import format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from arrangements.cells import CellData, block_of
from arrangements.results import CheckResult, Finding, Term, TestResult, round_margin
from office.templatetags.desk import badge, clause, figure
from stations.forms.cells import GROUPS
from stations.forms.filters import CellFilter
from stations.models import Cell, Verdict, Whose
from stations.services.cell_history import shown
from stations.services.statuses import asked_of
from stations.standing import AGREED, Standing
from stations.status import CellStatus
from stations.verdicts import neighbour_of, verdict_in_words

register = template.Library()
register.filter("neighbour", neighbour_of)


@register.filter
def verdict_label(verdict: str) -> str:
    return str(Verdict(verdict).label)


@register.simple_tag
def verdict_badge(verdict: str) -> str:
    """Deprecated: it names no neighbour and hides a doubt. Use `cell_verdict`."""
    return badge(verdict_label(verdict), Verdict(verdict).tone)


@register.simple_tag
def cell_verdict(cell: Cell) -> str:
    """The verdict of a cell in the register, with its neighbour and whatever qualifies it."""
    badges = [badge(cell.get_verdict_display(), cell.verdict_tone)]
    if cell.whose == Whose.IN_DOUBT:
        badges.append(badge(_("Whose site?"), "bad"))
    return format_html_join(" ", "{}", ((each,) for each in badges))


@register.filter
def towards(verdict: str, party: str | None) -> str:
    """A verdict on a cell of this Party, in words. A preview also has the verdict "marginal"."""
    if verdict == "marginal":
        return verdict_in_words(Verdict.FREE, party, marginal=True) or _("Marginal")
    return verdict_in_words(verdict, party) or verdict_label(verdict)


@register.filter
def found_then(result: dict[str, Any]) -> str:
    """The verdict of a stored result, in words."""
    words = verdict_in_words(result["verdict"], result["country"], marginal=result["marginal"])
    return words or verdict_label(result["verdict"])


@register.filter
def other_findings(result: CheckResult) -> list[Finding]:
    """Without those that repeat a doubt."""
    doubts = {doubt.finding for doubt in result.doubts}
    return [finding for finding in result.findings if finding not in doubts]


@register.simple_tag
def status_badge(cell: Cell) -> str:
    """The one answer to whether the cell may transmit."""
    return badge(cell.get_status_display(), cell.status_tone)


register.simple_tag(asked_of, name="deciding_assignment")


@register.filter
def status_sentence(cell: Cell) -> str:
    """What the assignment that decides the cell's status means for it."""
    sentences: dict[str, str] = {
        CellStatus.COORDINATED: _("It may transmit: it is coordinated by %s."),
        CellStatus.WAITING: _("It may not transmit yet: %s waits for a reply."),
        CellStatus.UNDER_DISCUSSION: _("It may not transmit yet: %s is under discussion."),
        CellStatus.UNDELIVERED: _("It may not transmit yet: %s has not been delivered."),
        CellStatus.IN_DRAFT: _("It may not transmit yet: %s is a draft, and has not been sent."),
        CellStatus.REFUSED: _("It may not transmit: it was refused in %s."),
        CellStatus.BREAKS_CONDITION: _("It may not transmit: it breaks a condition of %s."),
        CellStatus.UNCONFIRMED: _(
            "It may not transmit yet: an engineer must confirm that it meets the condition of %s."
        ),
    }
    changed = _("It may not transmit: %s does not cover it as it is now.")
    return sentences.get(cell.status, changed) % cell.request_reference


@register.filter
def chosen_label(field: BoundField) -> str:
    """The words for the choice that a hidden filter holds."""
    labels = dict(getattr(field.field, "choices", ()))
    return str(labels.get(field.field.to_python(field.value()), field.value()))


@register.filter
def query_without(chosen: CellFilter, name: str) -> str:
    return chosen.without(name).in_use.urlencode()


@register.filter
def note_class(tone: str) -> str:
    return {"good": "success", "warn": "warning", "bad": "error"}.get(tone, "")


@register.simple_tag
def standing_badge(standing: str) -> str:
    """Deprecated: use `status_badge`."""
    return badge(str(Standing(standing).label), Standing(standing).tone) if standing else ""


@register.filter
def is_coordinated(standing: str) -> bool:
    """Deprecated: a condition in words may be unconfirmed. Use the cell's `status`."""
    return standing in AGREED


@register.simple_tag
def clauses(names: str, under: CheckResult) -> str:
    """Links for a list such as "2.1, Annex 3"."""
    return format_html_join(
        ", ", "{}", ((clause(name.strip(), under),) for name in names.split(","))
    )


@register.filter
def block_edges(cell: Cell) -> str:
    return "–".join(map(figure, block_of(cell.frequency_mhz, cell.bandwidth_mhz)))


@register.filter
def margin(margin_db: float | None, decimals: int = 1) -> str:
    """Signed, and never better than it is."""
    if margin_db is None:
        return "–"
    return f"{round_margin(margin_db, decimals):+.{decimals}f}".replace("-", "−")


@register.filter
def rounded(test: TestResult) -> dict[str, float]:
    field_dbuvm, limit_dbuvm, _ = test.rounded(2)
    return {"field": field_dbuvm, "limit": limit_dbuvm}


@register.filter
def adding_up_to(terms: Sequence[Term], total_db: float) -> list[Term]:
    """To 0.01 dB. The terms that lose most by rounding down are rounded up, until the sum holds."""
    exact = [round(100 * term.value_db, 6) for term in terms]
    hundredths = [math.floor(value) for value in exact]
    by_loss = sorted(range(len(terms)), key=lambda at: hundredths[at] - exact[at])
    for at in by_loss[: max(round(100 * total_db) - sum(hundredths), 0)]:
        hundredths[at] += 1
    return [Term(term.label, value / 100) for term, value in zip(terms, hundredths, strict=True)]


@register.filter
def column_label(column: str) -> str:
    stored: Any = Cell._meta.get_field(column)
    return str(capfirst(stored.verbose_name))


@register.filter
def stated(cell: CellData) -> list[tuple[str, str]]:
    """Each value that is stated, with its label, in the order of the form."""
    values = ((name, getattr(cell, name)) for names in GROUPS.values() for name in names)
    return [
        (column_label(name), _in_words(each)) for name, each in values if each not in (None, "")
    ]


def _in_words(value: object) -> str:
    if isinstance(value, date):
        return date_format(value)
    return figure(value) if isinstance(value, float) else shown(value)
