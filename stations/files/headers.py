"""Which field a column's heading names, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from stations.files.problems import quoted, refusal
from stations.files.qualifiers import qualifiers_in
from stations.files.units import COORDINATE, COUNT, POWER, SPELLINGS, Quantity
from stations.files.words import squash

_BRACKETS = re.compile(r"[(\[{].*?[)\]}]|,.*")
_NUMBERING = re.compile(r"^\d{1,2}(\.\d{1,2})?[.)] |[¹²³⁴-⁹]+$")  # in a form, and of its footnotes
# Words before or after a field's name that do not change its meaning.
_LEADS = (
    "", "antenna", "ant", "antenas", "antenni", "sector", "sektora", "sektori", "cell", "sunas",
    "tx", "dl", "downlink", "nr", "lte", "txant", "txantenna",
)  # fmt: skip
_TRAILS = ("in", "dl", "downlink", "tx", "required", "optional", "obligats", "kohustuslik")
_LONGEST_HEADING = 120
_RANK_OF_A_PART = 100  # a power per port or per 5 MHz gives way to that of the whole cell


@dataclass(frozen=True, slots=True)
class Field:
    """A column that a table may have. Lists of names are separated by `|`."""

    name: str
    label: str
    aliases: str
    quantity: Quantity | None = None
    fallbacks: str = ""  # names that count only when no column has a proper one, the best first
    doubtful: str = ""  # names that may mean this field or another, and are asked about
    trails: str = ""  # words that may follow the name, beside the unit
    holds: str = ""  # what its values must be, for a question
    gives: str = ""  # the fields that follow from it: assigned to one, a column keeps its meaning

    @property
    def described(self) -> str:
        return f"{self.name} ({self.holds})" if self.holds else self.name

    @property
    def units(self) -> list[str]:
        return list(self.quantity.units) if self.quantity else []


@dataclass(frozen=True, slots=True)
class Match:
    field: Field
    unit: str = ""
    rank: int = 0  # above 0 for a fallback
    doubtful: bool = False


class Headings:
    """Recognises the headings of one set of fields."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self.fields = {field.name: field for field in fields}
        self._names: dict[str, Match] = {}
        self._seen: dict[str, Match | None] = {}
        for field in fields:
            stem, _, suffix = field.name.rpartition("_")
            own = stem if suffix in SPELLINGS else field.name
            for name in (own, *_split(field.aliases)):
                self._names[squash(name)] = Match(field)
            for rank, name in enumerate(_split(field.fallbacks), 1):
                self._names[name] = Match(field, rank=rank)

    def field(self, name: str) -> Field:
        """The field that the user has named."""
        if name not in self.fields:
            known = ", ".join(self.fields)
            raise refusal(f"there is no field {quoted(name)}. The fields are: {known}")
        return self.fields[name]

    def match(self, heading: str) -> Match | None:
        if heading not in self._seen:
            self._seen[heading] = self._match(heading[:_LONGEST_HEADING])
        return self._seen[heading]

    def might_mean(self, heading: str) -> list[Field]:
        """The fields that a heading could stand for without saying so."""
        if (match := self.match(heading)) and match.doubtful:
            return [match.field]
        return [
            field
            for field in self.fields.values()
            for name in _split(field.doubtful)
            for text in _without_leads(squash(heading))
            if text.startswith(name) and _unit(field, text[len(name) :]) is not None
        ]

    def _exact(self, heading: str) -> Match | None:
        for text in _without_leads(squash(heading)):
            for end in range(len(text), 0, -1):
                known = self._names.get(text[:end])
                if known and (unit := _unit(known.field, text[end:])) is not None:
                    return Match(known.field, unit, known.rank)
        return None

    def _in_two_languages(self, heading: str) -> Match | None:
        for gap in re.finditer(r"[ /|]+", heading):
            first = self._exact(heading[: gap.start()])
            second = first and self._exact(heading[gap.end() :])
            if not first or not second or first.field is not second.field:
                continue
            if len({first.unit, second.unit} - {""}) < 2:
                return Match(first.field, first.unit or second.unit, min(first.rank, second.rank))
        return None

    def _qualified(self, heading: str) -> Match | None:
        said = qualifiers_in(heading)
        is_part = bool(said.per or said.share == "port")
        # "Reference signal power" and "Power per port" leave only "power", the transmitter's.
        rest = f"tx {said.rest}" if said.reference_signal or said.share == "port" else said.rest
        known = self._exact(rest) if is_part or said.share or said.scale != 1 else None
        if not known or known.field.quantity in (None, COORDINATE, COUNT):
            return None
        if is_part and known.field.quantity is not POWER:
            return None
        return Match(known.field, known.unit, known.rank + (_RANK_OF_A_PART if is_part else 0))

    def _match(self, heading: str) -> Match | None:
        heading = _NUMBERING.sub("", heading)
        if known := self._exact(heading) or self._in_two_languages(heading):
            return known
        if known := self._qualified(heading):
            return known
        bare = _BRACKETS.sub("", heading)
        if bare != heading and (known := self.match(bare)):
            # Beside a number, words that we do not know may be its unit or its reference.
            return Match(known.field, rank=known.rank, doubtful=known.field.quantity is not None)
        return None


def unit_in(heading: str, field: Field) -> str:
    """The unit in a heading that the user has assigned to a field, if it holds just one."""
    words = re.findall(r"[^\s_,()\[\]{}]+", qualifiers_in(heading).rest)
    found = {SPELLINGS.get(squash(word)) for word in words}
    units = [unit for unit in field.units if unit in found]
    return units[0] if len(units) == 1 else ""


def _unit(field: Field, rest: str) -> str | None:
    """The unit in what follows a field's name. None if anything there is not understood."""
    units = field.units
    spellings = [spelling for spelling, unit in SPELLINGS.items() if unit in units]
    known = sorted([*spellings, *_TRAILS, *_split(field.trails)], key=len, reverse=True)
    words = re.findall("|".join(known), rest)
    found = {SPELLINGS[word] for word in words if word in spellings}
    if "".join(words) != rest or len(found) > 1:
        return None
    return found.pop() if found else ""


def _without_leads(text: str) -> list[str]:
    return [text[len(lead) :] for lead in _LEADS if text.startswith(lead)]


def _split(names: str) -> list[str]:
    return [squash(name) for name in names.split("|") if name]
