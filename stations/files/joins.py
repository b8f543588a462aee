"""Sites, transmitters and cells on separate sheets, joined by name into one table."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import product

from stations.files import limits
from stations.files.layout import Arranged, Arranger
from stations.files.options import CHOICES, ReadOptions
from stations.files.problems import Column, Problem, Question, quoted
from stations.files.sheets import Origin, Row, Sheet
from stations.files.words import Value, squash
from stations.files.writer import plain_text

# What a sheet can list, from the finest to the coarsest, and the headings that name one.
_KINDS = {
    "cell": re.compile(r"(local)?cells?(name|id)?|sunas?(nosaukums)?|karg|karjed"),
    "transmitter": re.compile(r"(transmitter|sector|tx)s?(name|id)?|sekto?r[si]?"),
    "antenna": re.compile(r"antennas?(name|id)?"),
    "site": re.compile(r"(site|station|[eg]nodeb|[eg]nb)s?(name|id|code)?|stacijas?|tugijaam(ad)?"),
}
_POSITION = {"latitude", "x", "coordinates"}
_BLOCK = {"frequency_mhz", "arfcn", "lower_edge_mhz", "block_mhz"}
_NEEDED = (_POSITION, _BLOCK, {"height_m"}, {"eirp_dbm", "erp_dbm", "tx_power_dbm"})

_Link = list[tuple[int, int]]  # pairs of a column of the joined table and one of another sheet


@dataclass
class _Part:
    sheet: Sheet
    table: Arranged
    names: dict[str, list[Column]]  # the columns that name a site, a cell and so on

    @property
    def fields(self) -> set[str]:
        return {column.field for column in self.table.columns if column.field}

    @property
    def finest(self) -> int:
        return min(map(list(_KINDS).index, self.names))


def join_sheets(sheets: list[Sheet], arranger: Arranger, options: ReadOptions) -> Sheet | None:
    """None if one sheet holds all that a cell needs, or if the sheets do not belong together."""
    parts = [part for sheet in sheets if sheet.rows and (part := _part(sheet, arranger))]
    wanted = [p for p in parts if p.sheet.name.strip().lower() == options.sheet.strip().lower()]
    if any(_is_whole(p.fields | set(options.values)) for p in (wanted if options.sheet else parts)):
        return None
    carriers = [part for part in parts if part.fields & _BLOCK] or parts
    finest = [part for part in carriers if part.finest == min(p.finest for p in carriers)]
    # Of two sheets of cells, such as LTE and NR, the user chooses one.
    firsts = wanted if options.sheet else finest if carriers is not parts else finest[:1]
    if len(firsts) != 1:
        return None
    joined = _Joined(firsts[0], skip_unused=bool(options.sheet or options.unused_rows))
    rest = [p for p in parts if p is not firsts[0] and (carriers is parts or p not in finest)]
    while part := joined.next_of(rest):
        joined.add(part)
        rest.remove(part)
    return joined.sheet() if len(joined.parts) > 1 else None


def _is_whole(fields: Collection[str]) -> bool:
    return all(any(field in fields for field in ways) for ways in _NEEDED)


def _part(sheet: Sheet, arranger: Arranger) -> _Part | None:
    table = arranger.arrange(sheet, alone=False)
    part = _Part(sheet, table, {})
    for column in table.columns:
        if squash(column.heading) in ("name", "nosaukums", "nimi"):
            column.heading = f"{_listed_in(part).capitalize()} name"
        if kind := _kind_of(column.heading):
            part.names.setdefault(kind, []).append(column)
    # A sheet with nothing but names is of use only as the link between two others.
    useful = part.fields - {"site", "cell", "antenna_model"} or len(part.names) > 2
    return part if part.names and table.rows and useful else None


def _kind_of(heading: str) -> str:
    return next((kind for kind, words in _KINDS.items() if words.fullmatch(squash(heading))), "")


def _listed_in(part: _Part) -> str:
    """What the column "Name" names: as the sheet's name says, or else as its columns suggest."""
    named = {_kind_of(column.heading) for column in part.table.columns}
    for word in reversed(re.split(r"[\s_-]+", part.sheet.name)):
        if kind := _kind_of(word):
            return kind
    if not named & {"site", "transmitter"} and part.fields & _POSITION:
        return "site"
    return "cell" if "transmitter" in named or part.fields & _BLOCK else "transmitter"


def _name(values: list[Value], indexes: list[int]) -> tuple[str, ...]:
    return tuple(plain_text(values[index]).casefold() for index in indexes)


class _Joined:
    """The sheet of cells, with the columns of each other sheet added on the right."""

    def __init__(self, first: _Part, skip_unused: bool) -> None:
        self.parts = [first]
        self._skip_unused = skip_unused
        self._columns = list(first.table.columns)
        self._origins = [Origin(first.sheet.name, {})] * len(self._columns)
        self._rows = [(n, [row[c.index] for c in self._columns]) for n, row in first.table.rows]
        self._result = Sheet([], first.sheet.name, first.sheet.names)
        self._result.hidden_rows = set(first.sheet.hidden_rows)
        self._take_findings(first)

    def next_of(self, parts: list[_Part]) -> _Part | None:
        """The sheet to join next. One in which the shared names tell the rows apart goes first."""
        linked = [(part, link) for part in parts if (link := self._link(part))]

        def fit(pair: tuple[_Part, _Link]) -> tuple[bool, int]:
            part, link = pair
            theirs = [index for _, index in link]
            names = {_name(values, theirs) for _, values in part.table.rows}
            return len(names) == len(part.table.rows), len(link)

        if not linked:
            return None
        best = max(linked, key=fit)
        complete = _is_whole({column.field for column in self._columns})
        adds = best[0].fields - {column.field for column in self._columns}
        return None if complete and not adds and not fit(best)[0] else best[0]

    def _link(self, part: _Part) -> _Link:
        link = []
        for kind, theirs in part.names.items():
            ours = [n for n, column in enumerate(self._columns) if _kind_of(column.heading) == kind]
            pairs = [(index, column.index) for index in ours for column in theirs]
            if pairs:
                link.append(max(pairs, key=lambda pair: self._shared(part, *pair)))
        return link

    def _shared(self, part: _Part, ours: int, theirs: int) -> int:
        names = {_name(values, [theirs]) for _, values in part.table.rows}
        return len(names & {_name(values, [ours]) for _, values in self._rows})

    def add(self, part: _Part) -> None:
        ours, theirs = map(list, zip(*self._link(part), strict=True))
        added = [column for column in part.table.columns if column.index not in theirs]
        limits.hold_area(len(self._rows), len(self._columns) + len(added))
        unused = self._by_name(part, theirs)
        by_name, origin, rows = dict(unused), Origin(part.sheet.name, {}), []
        for number, values in self._rows:
            name = _name(values, ours)
            if name not in by_name:
                source = self._origins[ours[0]]
                cause = f"{_shown(values, ours)} is not on the sheet {quoted(part.sheet.name)}"
                self._result.problems.append(
                    source.problem(cause, number, self._columns[ours[0]].key)
                )
                continue
            unused.pop(name, None)
            origin.rows[number], found = by_name[name]
            if origin.rows[number] in part.sheet.hidden_rows:
                self._result.hidden_rows.add(number)
            rows.append((number, values + [found[column.index] for column in added]))
        if set(part.names) != {"antenna"}:  # a catalogue of antennas lists more than are in use
            self._report_unused(part, list(unused.values()), theirs)
        self._rows = rows
        self._columns += added
        self._origins += [origin] * len(added)
        self.parts.append(part)
        self._take_findings(part)

    def _by_name(self, part: _Part, indexes: list[int]) -> dict[tuple[str, ...], Row]:
        rows: dict[tuple[str, ...], Row] = {}
        # Planet lists the sectors that an antenna serves in one value.
        lists = {each.index for each in part.table.columns if squash(each.heading) == "sectors"}
        for number, values in part.table.rows:
            parts = zip(indexes, _name(values, indexes), strict=True)
            for name in product(
                *(re.split(" ?[,;] ?", t) if n in lists else [t] for n, t in parts)
            ):
                first, known = rows.setdefault(name, (number, values))
                if known != values:
                    cause = (
                        f"{_shown(values, indexes)} is already in row {first}, with other values"
                    )
                    self._result.problems.append(Problem(cause, number, sheet=part.sheet.name))
        return rows

    def _report_unused(self, part: _Part, rows: list[Row], indexes: list[int]) -> None:
        found = self._result.warnings if self._skip_unused else self._result.problems
        for number, values in rows:
            cause = f"no cell belongs to {_shown(values, indexes)}"
            found.append(Problem(cause, number, sheet=part.sheet.name))
        if rows and not self._skip_unused and not self._result.questions:
            text = "Some rows have no cell. Add the cells if they are missing, or go on without."
            self._result.questions.append(Question("unused_rows", text, CHOICES["unused_rows"]))

    def _take_findings(self, part: _Part) -> None:
        name = part.sheet.name
        self._result.problems += [each.on_sheet(name) for each in part.table.problems]
        self._result.warnings += [each.on_sheet(name) for each in part.table.warnings]

    def sheet(self) -> Sheet:
        sheet, read = self._result, [part.sheet.name for part in self.parts]
        sheet.rows, sheet.origins = self._rows, self._origins
        sheet.headings = [(column.heading, column.group) for column in self._columns]
        sheet.notes = [note for part in self.parts for note in part.table.notes]
        text = f"the sheets {', '.join(map(quoted, read))} were joined by name"
        if others := [quoted(name) for name in sheet.names if name not in read]:
            text += f", and not {', '.join(others)}"
        sheet.warnings.append(Problem(text))
        return sheet


def _shown(values: list[Value], indexes: list[int]) -> str:
    return " / ".join(quoted(plain_text(values[index])) for index in indexes)
