"""What stands round a column and changes its meaning: a heading above it, a column of units."""

import re
from dataclasses import replace

from stations.files import units
from stations.files.headers import Field, Headings, unit_in
from stations.files.problems import Column, Question, quoted
from stations.files.qualifiers import TENTHS, hints_at_part_of_block, qualifiers_in
from stations.files.units import SPELLINGS
from stations.files.words import is_blank, squash

UNIT = "unit"  # the field of a column that holds another column's unit

_UNIT_WORD = re.compile(r"(?i)units?(?: of| for)?|uom|m[eē]rvien[iī]ba|m[oõ]+t[uü]hik|[uü]hik")
_KIND_WORD = re.compile(r"(?i)type|ref(?:erence)?")  # "Gain type" may hold dBi or dBd
_GAIN_REFERENCES = {"i": "dBi", "isotropic": "dBi", "d": "dBd", "dipole": "dBd"}
_POWER_WORDS = ("power", "pwr", "jauda", "jaudas", "voimsus", "voimsuse")
_RECEIVING = r"\b(uplink|ul|rx|receive[rd]?|reception|ue|terminal)\b"
# Above a column of that field, these words say that it holds something else.
_OTHER_MEANINGS = {
    "height_m": r"sea level|\b(a?msl|asl|structure|tower|building|effective)\b|jūras|merepin",
    "azimuth_deg": r"magnet",
    "eirp_dbm": rf"(?<!eirp/)(?<!eirp / )\b(erp|e\.r\.p|conducted)\b(?! ?/)|{_RECEIVING}",
    **dict.fromkeys(
        ("frequency_mhz", "arfcn", "erp_dbm", "tx_power_dbm", "gain_dbi", "feeder_loss_db"),
        _RECEIVING,
    ),
}


def group_changes_meaning(group: str, field: Field) -> bool:
    words = _OTHER_MEANINGS.get(field.name)
    return bool(words and re.search(words, group.lower()))


def qualify(column: Column, field: Field, answer: str, notes: list[str]) -> Question | None:
    """Sets the column's scale, and what a power is per. The file's words count before an answer.

    `notes` are the titles and footnotes, which may or may not be about this column.
    """
    if field.quantity in (None, units.COORDINATE, units.COUNT):
        return None
    own, above, answered = map(qualifiers_in, (column.heading, column.group, answer))
    column.scale = own.scale if own.scale != 1 else answered.scale
    if not column.unit and field.quantity is not units.FREQUENCY:  # whose size tells
        column.unit = unit_in(above.rest, field)
    if field.quantity is not units.POWER:
        return None
    column.per = own.per or above.per or answered.per
    column.share = own.share or above.share or answered.share
    if column.per or answered.share or field.name.startswith("ssb"):
        return None
    for text in (column.heading, column.group):
        if hints_at_part_of_block(text):
            return _which_part(column, text, "per 5 MHz", "per MHz", "per resource element")
    for text in () if column.has_our_name else notes:
        said = qualifiers_in(text)
        if part := said.per or (said.share == "port" and not column.share and "port"):
            return _which_part(column, text, f"per {part}")
    return None


def _which_part(column: Column, text: str, *parts: str) -> Question:
    choices = {"per cell": "The whole block"} | {part: f"The power {part}" for part in parts}
    cause = f"The file says {quoted(text)}. Which power does the column {quoted(column.key)} hold?"
    return about_unit(column, cause, choices)


def about_unit(column: Column, text: str, choices: dict[str, str]) -> Question:
    answers = {f"{column.field}:{unit}": label for unit, label in choices.items()}
    return Question("columns", text, answers, column=column.key)


def about_tenths(column: Column, cause: str, unit: str, whole: str, tenths: str) -> Question:
    text = f"{cause} Is the column {quoted(column.key)} in {whole} or in {tenths}?"
    return about_unit(column, text, {unit: f"In {whole}", TENTHS: f"In {tenths}"})


def is_answer_for(field: Field, unit: str) -> bool:
    """Whether this may follow the colon in "field:unit"."""
    said = qualifiers_in(unit)
    rest = squash(said.rest)
    fits = field.quantity is units.POWER or not (said.per or said.share)
    return bool(field.units) and fits and (not rest or SPELLINGS.get(rest) in field.units)


def in_unit(column: Column, field: Field, text: str) -> Column | None:
    """The column as it is in the rows whose unit is `text`. None if that is no unit of it."""
    if field.quantity is units.GAIN:
        text = _GAIN_REFERENCES.get(squash(text), text)
    if not is_answer_for(field, text):
        return None
    said = qualifiers_in(text)
    return replace(
        column,
        unit=unit_in(said.rest, field) or column.unit,
        scale=column.scale if said.scale == 1 else said.scale,
        per=said.per or column.per,
        share=said.share or column.share,
    )


def columns_measured_in(
    column: Column, columns: list[Column], headings: Headings
) -> list[Column] | None:
    """The columns whose unit this one holds. None if it holds units, but it is not clear whose."""
    name, says_unit = _UNIT_WORD.subn(" ", column.heading)
    name = _KIND_WORD.sub(" ", name)
    if name == column.heading and column.field != UNIT:
        return []
    fields = {c.index: headings.fields[c.field] for c in columns if c.field}
    numeric = [each for each in columns if each.field and fields[each.index].units]
    texts = [text for text in column.samples if not is_blank(text)]
    fitting = [c for c in numeric if any(in_unit(c, fields[c.index], text) for text in texts)]
    stem, match = squash(name), headings.match(name.strip(" _"))
    named = [
        each
        for each in numeric
        if stem and (squash(each.heading) == stem or (match and match.field.name == each.field))
    ]
    if named or not (says_unit or column.field == UNIT):
        return [each for each in named if says_unit or each in fitting]
    before = [each for each in fitting if each.index < column.index][-1:]
    if column.chosen:
        return before
    if match or any(squash(each.heading) == stem for each in columns if stem):
        return []  # the unit of something that is not used
    if stem in _POWER_WORDS:
        powers = [each for each in fitting if fields[each.index].quantity is units.POWER]
        return [each for each in powers if not each.unit] or powers
    if stem:
        found = [each for each in fitting if stem in squash(each.heading + each.field)]
    elif before and before[0].index == column.index - 1:
        found = before
    else:
        found = fitting if len(fitting) == 1 else []
    return found or (None if fitting else [])
