"""A file of past requests: a station file with a few more columns."""

import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import date

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.conditions import ConditionError, Conditions
from coordination.models import Direction
from coordination.status import Decision, Outcome
from radio.patterns import PatternLibrary
from stations.files.headers import Field
from stations.files.notices import looks_like_notice
from stations.files.options import ReadOptions
from stations.files.problems import Question, quoted
from stations.files.reader import Reading, read_cells
from stations.files.table import Table, read_table
from stations.files.template import template_xlsx
from stations.files.words import Value, Vocabulary
from stations.files.writer import plain_text, table_csv

LONGEST_NUMBER = 60
_LONGEST_CONDITIONS = 2000

# fmt: off
PAST_FIELDS = (
    Field("request_number", "Request's number",
          "request no|request nr|request reference|letter number|letter no|outgoing number|"
          "pieprasījuma numurs|pieprasījuma nr|vēstules numurs|vēstules nr|taotluse number|"
          "taotluse nr|kirja number|kirja nr",
          fallbacks="request|our reference|our ref|reference", holds="the number on the letter"),
    Field("sent_on", "Day 0",
          "date sent|sent date|day 0|received on|date received|request date|nosūtīts|"
          "nosūtīšanas datums|saadetud|saatmise kuupäev",
          fallbacks="sent", holds="day 0 of the request"),
    Field("reminded_on", "Day of the reminder",
          "reminded|reminder|reminder date|reminder sent|atgādinājums|atgādinājuma datums|"
          "meeldetuletus|meeldetuletuse kuupäev"),
    Field("outcome", "Outcome", "rezultāts|iznākums|tulemus",
          fallbacks="result|reply|answer|decision|atbilde|vastus"),
    Field("outcome_on", "Day of the outcome",
          "outcome date|reply date|replied on|answer date|answered on|atbildes datums|"
          "vastuse kuupäev"),
    Field("conditions", "Conditions", "condition|nosacījumi|tingimused"),
    Field("extended_to", "Agreed last day", "extended until|extension"),
    Field("request_by", "Whose request", "requested by|whose request"),
    Field("letters", "Letters", "letter files|vēstules|kirjad"),
)
# fmt: on
_GUIDE = {
    "request_number": ("The number on the letter. Rows with one number are one request", "4-2/17"),
    "sent_on": ("Day 0: when ours was sent, or when theirs was received", "2025-02-10"),
    "reminded_on": ("The day of the reminder, if there was one", "2025-03-27"),
    "outcome": ("agreed, conditional, refused, under discussion, withdrawn or deemed", "agreed"),
    "outcome_on": ("The day of the reply or of the withdrawal", "2025-04-02"),
    "conditions": ("Values or words. With a refusal, its reason", "eirp_dbm=57; azimuth_deg=200"),
    "extended_to": ("The last day, if both Parties agreed on a later one", ""),
    "request_by": ("ours or theirs. If empty, it follows from where the sites are", "ours"),
    "letters": ("The names of the letters' files, with ; between them", "request.pdf; reply.pdf"),
}
_OUTCOMES = Vocabulary(
    "one of: agreed, conditional, refused, under discussion, withdrawn, deemed, or empty",
    {
        Outcome.UNANSWERED: "unanswered|pending|waiting|awaiting reply|reminded",
        Outcome.AGREED: "agreed|accepted|coordinated|saskaņots|kooskõlastatud",
        Outcome.CONDITIONAL: "conditional|agreed with conditions|saskaņots ar nosacījumiem|"
        "kooskõlastatud tingimustega",
        Outcome.UNDER_DISCUSSION: "under discussion|apspriešanā|arutelul",
        Outcome.REFUSED: "refused|rejected|atteikts|noraidīts|keeldutud|tagasi lükatud",
        Outcome.WITHDRAWN: "withdrawn|atsaukts|tagasi võetud",
        Outcome.DEEMED: "deemed|deemed coordinated",
    },
)
_WHOSE = Vocabulary(
    "ours or theirs",
    {Direction.OUTGOING: "ours|us|outgoing", Direction.INCOMING: "theirs|them|incoming"},
)


@dataclass(frozen=True)
class PastRow:
    """One cell of one past request, as the file states it."""

    index: int  # among the cells of the reading
    cell: CellData
    number: str
    sent_on: date
    reminded_on: date | None
    extended_to: date | None
    decision: Decision
    outcome_on: date | None
    direction: Direction | None
    letters: tuple[str, ...]


def past_template_xlsx() -> bytes:
    return template_xlsx(_GUIDE, required=("request_number", "sent_on"))


def read_past_file(
    content: bytes,
    name: str,
    options: ReadOptions,
    arrangements: Sequence[Arrangement],
    patterns: PatternLibrary,
) -> tuple[Reading, list[PastRow]]:
    """Raises `FileError` with all that is wrong with single values."""
    columns = _PastColumns()
    reading = read_cells(
        content, name, options, arrangements=arrangements, patterns=patterns, more=columns
    )
    if looks_like_notice(content):
        # A notice has no such columns, so every value must have been set for the whole file.
        values = {key: value for key, value in options.values.items() if key in _GUIDE}
        blank = table_csv(("notice", "line"), enumerate(reading.rows, 1))
        table = read_table(
            blank, name, PAST_FIELDS, ReadOptions(values=values, date_order=options.date_order)
        )
        columns.read(table)
        table.finish()
    return reading, columns.rows(reading.cells)


class _PastColumns:
    fields: Sequence[Field] = PAST_FIELDS

    def read(self, table: Table) -> Sequence[Hashable]:
        table.require("request_number")
        table.require("sent_on")
        _ask_about_outcomes(table)
        self._numbers = table.words("request_number", _number)
        self._sent = table.dates("sent_on")
        self._reminded = table.dates("reminded_on")
        self._extended = table.dates("extended_to")
        self._outcome_days = table.dates("outcome_on")
        self._directions = table.words("request_by", _WHOSE)
        self._letters = table.words("letters", _file_names)
        stated = zip(
            table.words("outcome", _OUTCOMES), table.words("conditions", _terms), strict=True
        )
        self._decisions = [_decision(table, index, *each) for index, each in enumerate(stated)]
        return [(number or "").casefold() or row for row, number in enumerate(self._numbers)]

    def rows(self, cells: Sequence[CellData]) -> list[PastRow]:
        return [self._row(index, cell) for index, cell in enumerate(cells)]

    def _row(self, index: int, cell: CellData) -> PastRow:
        number, sent_on = self._numbers[index], self._sent[index]
        assert number and sent_on  # the table requires them
        return PastRow(
            index=index,
            cell=cell,
            number=number,
            sent_on=sent_on,
            reminded_on=self._reminded[index],
            extended_to=self._extended[index],
            decision=self._decisions[index],
            outcome_on=self._outcome_days[index],
            direction=self._directions[index],
            letters=self._letters[index] or (),
        )


def _ask_about_outcomes(table: Table) -> None:
    """Outcomes under a heading such as "Status" must not be lost, or a refusal could be deemed."""
    for column in () if table.has("outcome") else table.layout.columns:
        unread = column.field in ("", "status") and column.key not in table.options.columns
        if unread and any(map(_is_outcome, column.samples)):
            text = f"The column {quoted(column.key)} seems to hold outcomes. Is it the outcome?"
            table.ask(Question("columns", text))


def _is_outcome(text: str) -> bool:
    try:
        _OUTCOMES(text)
    except ValueError:
        return False
    return True


def _text(value: Value, longest: int) -> str:
    if isinstance(value, date):
        raise ValueError(f"the spreadsheet has turned this text into the date {value}")
    text = plain_text(value)
    if len(text) > longest:
        raise ValueError(f"{quoted(text)} is longer than {longest} characters")
    if any(unicodedata.category(each) in ("Cc", "Cs") for each in "".join(text.split())):
        raise ValueError(f"{quoted(text)} holds a control character")
    return text


def _number(value: Value) -> str:
    return " ".join(_text(value, LONGEST_NUMBER).split())


def _terms(value: Value) -> str:
    return _text(value, _LONGEST_CONDITIONS)


def _file_names(value: Value) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, plain_text(value).split(";"))))


def _decision(table: Table, index: int, outcome: Outcome | None, terms: str | None) -> Decision:
    """An agreement with anything under "conditions" is conditional. Else that text is a reason."""
    outcome = outcome or Outcome.UNANSWERED
    if table.at_fault(index, "outcome", "conditions"):
        return Decision(outcome)
    if not terms:
        if outcome == Outcome.CONDITIONAL:
            table.error(index, "conditions", "state the conditions of this agreement")
        return Decision(outcome)
    if outcome in (Outcome.UNANSWERED, Outcome.DEEMED):
        cause = "conditions come only with a reply, but this row's outcome is none or a deeming"
        table.error(index, "conditions", cause)
    elif outcome in (Outcome.AGREED, Outcome.CONDITIONAL):
        try:
            conditions, words = Conditions.and_words(terms)
            return Decision(Outcome.CONDITIONAL, words, conditions)
        except ConditionError as error:
            table.error(index, "conditions", str(error).rstrip("."))
    return Decision(outcome, terms)
