"""Which rows are cells to check: not those of other bands, nor those that are out of use."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from arrangements import spans
from arrangements.arrangement import Arrangement
from arrangements.cells import block_of
from stations.files.cell_radio import Carriers, read_carriers
from stations.files.channels import band_edges_mhz
from stations.files.options import CHOICES
from stations.files.problems import Column, Problem, Question, quoted, rows_counted
from stations.files.table import Table
from stations.files.units import MOBILE_RANGES_MHZ
from stations.files.words import NO_WORDS, YES_WORDS, is_blank, squash
from stations.files.writer import plain_text

_ALWAYS_READ = {"LTE", "NR"}  # every arrangement is about these, within its band
_NAMES_SHOWN = 20
_BLOCK_FIELDS = ("frequency_mhz", "arfcn", "lower_edge_mhz", "upper_edge_mhz", "block_mhz")
_OUT_OF_USE = re.compile(
    r"dismant|decom|remov|delet|cancel|retire|inactiv|deactiv|disabl|offair|^off$|switchedoff|"
    r"^locked|^blocked|closed|expired|revoked|withdrawn|terminated|obsolete|abandon|reject|"
    r"suspend|shut|outof|^not(?!if)|demont|slegt|neaktiv|likvid|anulet|atcelt|suletud|mitteakt|"
    r"eemaldat|tuhistat|kehtetu|valjas"
)
_IN_USE = re.compile(
    r"activ|onair|^on$|live|inservice|inuse|operat|plan|propos|new|exist|unlocked|enabled|approv|"
    r"grant|valid|built|construct|integrat|^ok$|aktiv|darb|ekspluat|jaun|aktiiv|toos|kasutus|kehtiv"
)


@dataclass(frozen=True, slots=True)
class OutsideRow:
    """A row that no loaded arrangement is about. Its other values are not read."""

    row: int
    cell: str
    technology: str
    frequency_mhz: float | None


def _touches(arrangement: Arrangement, block_mhz: tuple[float, float]) -> bool:
    return any(block_mhz[0] < high and low < block_mhz[1] for low, high in arrangement.ranges_mhz)


def _technologies_of(arrangements: Sequence[Arrangement] | None) -> set[str]:
    return _ALWAYS_READ.union(*(each.technologies for each in arrangements or ()))


def refuse_other_technologies(
    table: Table, carriers: Carriers, arrangements: Sequence[Arrangement] | None
) -> None:
    """For a file that has nothing else, so that `set_aside_outside` has left its rows in."""
    covered = _technologies_of(arrangements)
    for index, name in enumerate(carriers.technologies):
        if name and name not in covered:
            cause = f"no loaded arrangement covers {name}: the technology must be "
            table.error(index, "technology", cause + " or ".join(sorted(covered)))


def set_aside_outside(
    table: Table,
    arrangements: Sequence[Arrangement] | None,
    names: list[str | None],
    *,
    may_leave_none: bool = False,
) -> list[OutsideRow]:
    """Takes the rows that are outside every arrangement out of the table, and lists them.

    A row of a technology that some arrangement covers stays, for the check to call it out of
    scope, if its frequency is under our own column name, or if the whole file is of other bands.
    With no `arrangements`, every LTE and NR row stays.
    """
    covered = _technologies_of(arrangements)
    by_band = arrangements is not None and not any(
        column.has_our_name and column.index >= 0 for column in table.columns("frequency_mhz")
    )
    stated = {str(v).upper() for c in table.columns("technology") for v in table.values(c)}
    if not by_band and stated and stated <= covered:
        return []
    with table.quietly():
        carriers = read_carriers(table)
        doubtful = {n for n in range(len(table.rows)) if table.at_fault(n, *_BLOCK_FIELDS)}
    outside = {n for n, name in enumerate(carriers.technologies) if name and name not in covered}
    if by_band and arrangements:
        other_bands = {
            index
            for index in range(len(table.rows))
            if (block := _block(carriers, index, index in doubtful))
            and not any(_touches(each, block) for each in arrangements)
        }
        _ask_about_channels(table, arrangements, other_bands)
        outside |= other_bands if len(outside | other_bands) < len(table.rows) else set()
    if len(outside) == len(table.rows) and not may_leave_none:
        return []  # each row's error then says what is wrong with it
    rows = [
        OutsideRow(
            table.rows[n], names[n] or "", carriers.technologies[n] or "", carriers.centres_mhz[n]
        )
        for n in sorted(outside)
    ]
    table.leave_out(outside)
    table.warnings += _listed(rows)
    return rows


def _block(carriers: Carriers, index: int, is_doubtful: bool) -> tuple[float, float] | None:
    """None where the file leaves room for doubt, so that the row stays and gets its error."""
    centre_mhz, band = carriers.centres_mhz[index], carriers.bands[index]
    if centre_mhz is None:
        return band_edges_mhz(band.number) if band and band.number else None
    if is_doubtful or not any(low <= centre_mhz <= high for low, high in MOBILE_RANGES_MHZ):
        return None
    return block_of(centre_mhz, max(carriers.widths_mhz[index] or 0, 0.1))


def _ask_about_channels(table: Table, arrangements: Sequence[Arrangement], rows: set[int]) -> None:
    """Some equipment has MHz under "earfcn", and 2320 is also a channel of an American band."""
    for column in table.columns("arfcn"):
        texts = {plain_text(table.values(column)[index]) for index in rows}
        for number in sorted(int(text) for text in texts if text.isdecimal()):
            if not column.chosen and any(_touches(a, (number, number)) for a in arrangements):
                text = f"Is {number} in the column {quoted(column.key)} a channel number, or MHz?"
                choices = {"arfcn": "A channel number", "frequency_mhz": "The frequency in MHz"}
                table.ask(Question("columns", text, choices, column=column.key))
                break


def _listed(rows: list[OutsideRow]) -> list[Problem]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.technology, row.frequency_mhz or 0].append(row)
    warnings = [
        Problem(f"outside every loaded arrangement, and not checked: {rows_counted(len(rows))}")
    ]
    for (technology, frequency_mhz), members in sorted(groups.items()):
        kind = f"{technology} at {frequency_mhz:g} MHz" if frequency_mhz else technology
        names = _some([f"{quoted(each.cell)} (row {each.row})" for each in members])
        warnings.append(Problem(f"outside every arrangement, {kind.strip() or 'by band'}: {names}"))
    return warnings if rows else []


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


def leave_out_unwanted(table: Table) -> None:
    """Hidden rows, and those that are out of use, are read or left out as the user says."""
    hidden = {index for index, row in enumerate(table.rows) if row in table.hidden_rows}
    _settle(table, "hidden_rows", hidden, "hidden, by a filter or by hand")
    for column in table.columns("in_service"):  # "On air" may hold a date, or yes and no
        if column.samples and {squash(text) for text in column.samples} <= YES_WORDS | NO_WORDS:
            column.field = "status"
    inactive: set[int] = set()
    marks: list[str] = []
    for column in table.columns("status"):
        words = _inactive_words(table, column)
        inactive |= {n for n, v in enumerate(table.values(column)) if plain_text(v) in words}
        marks += [f"{quoted(word)} under {quoted(column.key)}" for word in sorted(words)]
    _settle(table, "inactive_rows", inactive, f"marked as out of use ({_some(marks)})")


def _inactive_words(table: Table, column: Column) -> set[str]:
    texts = {plain_text(value) for value in table.values(column) if not is_blank(value)}
    off, on = (
        (YES_WORDS, NO_WORDS)
        if _OUT_OF_USE.search(squash(column.heading))
        else (NO_WORDS, YES_WORDS)
    )
    words = {text for text in texts if squash(text) in off or _OUT_OF_USE.search(squash(text))}
    unknown = [t for t in texts - words if squash(t) not in on and not _IN_USE.search(squash(t))]
    if unknown:
        cause = f"rows were read whatever this status means: {_some(sorted(map(quoted, unknown)))}"
        table.warnings.append(Problem(cause, column=column.key))
    return words


def _settle(table: Table, option: str, indexes: set[int], state: str) -> None:
    if not indexes:
        return
    numbers = _some([str(table.rows[index]) for index in sorted(indexes)])
    verb, rows = ("is", "row") if len(indexes) == 1 else ("are", "rows")
    fact = f"{len(indexes):,} of {len(table.rows):,} rows {verb} {state}: {rows} {numbers}"
    if not (answer := getattr(table.options, option)):
        table.ask(Question(option, f"{fact}. Are such rows to be read?", CHOICES[option]))
    else:
        outcome = "read" if answer == "read" else "left out"
        table.warnings.append(Problem(f"{fact}. Such rows were {outcome}"))
    if answer != "read":  # until it is answered, their errors would only distract
        table.leave_out(indexes)
        if answer and not table.rows:
            table.refuse("every row was left out")


def ask_about_band_edges(
    table: Table, carriers: Carriers, arrangements: Sequence[Arrangement]
) -> None:
    """Blocks that all reach over a band's edge are most often a band's name or an SSB's place."""
    columns = table.columns("frequency_mhz") + table.columns("arfcn")
    if not columns or any(column.has_our_name or column.chosen for column in columns):
        return
    inside, across = set(), defaultdict(list)
    rows = zip(carriers.technologies, carriers.centres_mhz, carriers.widths_mhz, strict=True)
    for index, (technology, centre_mhz, width_mhz) in enumerate(rows):
        if centre_mhz and width_mhz:
            low, high = block = block_of(centre_mhz, width_mhz)
            touched = [each for each in arrangements if _touches(each, block)]
            if any(spans.holds(each.ranges_mhz, block) for each in touched):
                inside.add(technology)
            elif touched:
                across[technology].append((index, f"{low:g}–{high:g} MHz"))
    for technology, blocks in across.items():
        if technology in inside:
            for index, span in blocks:
                table.warn(index, columns[0].field, f"the block {span} crosses the band's edge")
            continue
        index, span = blocks[0]
        column = next((c for c in columns if not is_blank(table.values(c)[index])), columns[0])
        text = (
            f"Every {technology or 'cell'} block crosses the band's edge, such as {span}, and "
            f"would not be checked. What does the column {quoted(column.key)} hold?"
        )
        choices = {"ssb_arfcn": "The SSB's position"}
        if column.field == "frequency_mhz":
            choices = {
                "band": "Only the band's name",
                "lower_edge_mhz": "The block's lower edge",
                "ssb_frequency_mhz": "The SSB's position",
            }
        choices[column.field] = "The block's centre, as it stands"
        table.ask(Question("columns", text, choices, column=column.key))
