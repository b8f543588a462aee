"""The names of a file's sites, cells and operators."""

import re
from collections.abc import Hashable, Sequence

from arrangements.cells import CellData
from stations.files.positions import Position
from stations.files.problems import Problem, quoted
from stations.files.table import Table

_NUMBER_WITHIN_A_SITE = re.compile(r"[A-Za-z]?\d{1,3}|[A-Za-z]")


def numbers_repeat_per_site(table: Table, names: list[str | None]) -> bool:
    """Whether "1" is a cell of several sites of one operator, so that it needs its site's name."""
    sites: dict[tuple[str | None, str], str] = {}
    with table.quietly():
        rows = zip(table.texts("operator"), names, table.texts("site"), strict=True)
    return any(
        sites.setdefault((operator, name), site) != site
        for operator, name, site in rows
        if site and name and len(name) < 5 and _NUMBER_WITHIN_A_SITE.fullmatch(name)
    )


def read_cell_names(table: Table, sites: list[str | None], per_site: bool) -> list[str | None]:
    table.require("cell")
    names = table.texts("cell")
    if not per_site:
        return names
    cause = "cell numbers repeat from site to site, so each cell is named as SITE_NUMBER"
    table.warnings.append(Problem(cause, column=table.columns("cell")[0].key))
    return [
        f"{site}_{name}" if site and name and _NUMBER_WITHIN_A_SITE.fullmatch(name) else name
        for site, name in zip(sites, names, strict=True)
    ]


def read_sites(table: Table, places: list[Position | None]) -> list[str | None]:
    """A site may be named once for the rows below it, as merged cells are when saved as CSV."""
    sites = table.texts("site")
    if not table.has("site"):
        table.ask_for("site")
        return sites
    for index, site in enumerate(sites):
        if site is None and index and places[index] and places[index] == places[index - 1]:
            sites[index] = sites[index - 1]
        if sites[index] is None:
            table.error(index, "site", "a value is required")
    return sites


def read_operators(table: Table) -> list[str]:
    names = [name or table.options.operator.strip() for name in table.texts("operator")]
    for index, name in enumerate(names if any(names) else ()):
        if not name:
            table.warn(index, "operator", "other rows name an operator, but this one has none")
    return names


def whereabouts(cell: CellData) -> Hashable:
    """What tells the other Party's cells of one name apart."""
    return cell.operator, cell.site, cell.latitude, cell.longitude, cell.frequency_mhz


def check_repeats(table: Table, names: list[str | None], others: Sequence[Hashable]) -> None:
    """`others` is what tells two cells of one name apart, such as their operator."""
    first_rows: dict[Hashable, int] = {}
    for index, key in enumerate(zip(names, others, strict=True)):
        first = first_rows.setdefault(key, table.rows[index])
        if key[0] and first != table.rows[index]:
            table.error(index, "cell", f"the cell {quoted(key[0])} is already in row {first}")
