"""Reading what the files of one request from the other Party ask for (3.3).

The result decides whether a legal clock starts, so no notice or station file is passed over:

- A cell whose block a loaded arrangement covers is an entry. It starts a clock.
- A file that cannot be read is a fault. It starts a clock too, since it may ask for such a cell.
- A block that no loaded arrangement covers is listed as uncovered. It starts no clock.
"""

import hashlib
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from coordination import sectors
from coordination.references import references_of
from stations.files.notice_reader import read_notices
from stations.files.notices import Notice, looks_like_notice
from stations.files.options import ReadOptions
from stations.files.problems import FileError, printable
from stations.files.reader import read_cells

LENGTH_OF_A_REFERENCE = 60

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
# A table with two of these columns is taken for a station file. Position and height are not among
# them, because a table of measurements has those too.
_STATION_COLUMNS = {
    "site", "cell", "technology", "eirp_dbm", "erp_dbm", "tx_power_dbm", "azimuth_deg",
}  # fmt: skip
_NOTICE_LINE = re.compile(r"^[ \t]*(t_[\w@]+)[ \t]*=(.*)", re.IGNORECASE | re.MULTILINE)
# From 100 to 9999 MHz. Any other figure may be a slip, or in another unit.
_PLAIN_MHZ = re.compile(r"[1-9]\d{2,3}(\.\d+)?", re.ASCII)


def is_nameless(not_stated: Collection[str]) -> bool:
    """Whether a cell comes from a plain ITU notice, so that we had to make up its name.

    The T12 format has no key for a cell's name or technology. A station file states both, and so
    do the remarks that Borderband adds to a notice. No technology therefore means no name.
    """
    return "technology" in not_stated


@dataclass(frozen=True)
class Entry:
    """One cell that a file adds or modifies."""

    cell: CellData
    notice_ref: str = ""  # the identifier of its notice
    target_ref: str = ""  # the identifier of the notice that a MODIFY replaces
    remarks: str = ""
    not_stated: tuple[str, ...] = ()
    in_station_file: bool = False

    @property
    def nameless(self) -> bool:
        return is_nameless(self.not_stated)


@dataclass(frozen=True)
class Fault:
    """A notice or station file that cannot be read."""

    text: str
    digest: str  # of its content, so that we know it when it comes again
    in_notice: bool
    frequencies_mhz: tuple[float, ...] = ()  # those that can still be told


@dataclass
class Parcel:
    """All that the files of one mail or letter say."""

    entries: list[Entry] = field(default_factory=list)
    ended_refs: dict[str, str] = field(default_factory=dict)  # notice -> WITHDRAW or SUPPRESS
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    notice_refs: list[str] = field(default_factory=list)
    # The assignments that the files only repeat. Their entries have been taken out.
    repeated_ids: set[int] = field(default_factory=set)
    # In words, each cell whose block no loaded arrangement covers. These are not entries.
    uncovered: list[str] = field(default_factory=list)
    # For a WITHDRAW or SUPPRESS that describes its station: notice -> cells.
    ended_cells: dict[str, list[CellData]] = field(default_factory=dict)

    @property
    def starts_a_clock(self) -> bool:
        return bool(self.entries or self.faults)

    @property
    def target_refs(self) -> set[str]:
        """The identifiers of the notices that the files modify or end."""
        return ({entry.target_ref for entry in self.entries} | self.ended_refs.keys()) - {""}


def read_parcel(
    files: Iterable[tuple[str, bytes]],
    *,
    our_party: str,
    is_ours: Callable[[CellData], bool],
    arrangements: Sequence[Arrangement] | None = None,
) -> Parcel:
    """Read files, given by name and content. With no `arrangements`, every block is covered."""
    reader = _Reader(our_party, is_ours, arrangements)
    for name, content in files:
        if looks_like_notice(content):
            reader.read_notice_file(name, content)
        elif PurePath(name).suffix.lower() in _TABLES:
            reader.read_table(name, content)
    return reader.finish()


@dataclass
class _Reader:
    our_party: str
    is_ours: Callable[[CellData], bool]
    arrangements: Sequence[Arrangement] | None
    parcel: Parcel = field(default_factory=Parcel)
    noticed: list[Entry] = field(default_factory=list)
    tabled: list[CellData] = field(default_factory=list)

    def read_table(self, name: str, content: bytes, sheet: str = "") -> None:
        digest = hashlib.sha256(content).hexdigest()
        options = ReadOptions(sheet=sheet) if sheet else None
        try:
            reading = read_cells(
                content, name, options, arrangements=self.arrangements, unattended=True
            )
        except FileError as error:
            # Nobody is there to say which sheet of a workbook is meant, so each of them is read.
            for question in error.questions:
                if question.option == "sheet" and not sheet:
                    for each in question.choices:
                        self.read_table(name, content, each)
            if len({column.field for column in error.layout.columns} & _STATION_COLUMNS) >= 2:
                self.parcel.faults.append(Fault(str(error), digest, in_notice=False))
            return
        for row in reading.outside:  # only their technology and frequency are read
            if row.frequency_mhz and self._covers(row.frequency_mhz, row.frequency_mhz):
                fault = f"{name}, row {row.row}: a {row.technology} cell cannot be read."
                self.parcel.faults.append(Fault(fault, digest, False, (row.frequency_mhz,)))
            else:
                at = f" at {row.frequency_mhz:.10g} MHz" if row.frequency_mhz else ""
                self.parcel.uncovered.append(f"{row.cell} ({row.technology}{at})")
        self.parcel.warnings += [f"{name}: {warning}" for warning in reading.warnings]
        self.tabled += reading.cells

    def read_notice_file(self, name: str, content: bytes) -> None:
        try:
            file = read_notices(content, name, namesakes=True)
        except FileError as error:
            self._note_unreadable(name, content, str(error))
            return
        notices = file.notices
        # With our code in its head, it is either our own file sent back, or theirs with the
        # addressee in t_adm. Each notice's identifier and site tell which.
        if file.administration == self.our_party:
            notices = [each for each in notices if not self._is_our_notice(each)]
        if notices:
            self.parcel.warnings += [f"{name}: {warning}" for warning in file.warnings]
        for notice in notices:
            self._add_notice(notice)

    def finish(self) -> Parcel:
        for entry in _merged(self.noticed, list(dict.fromkeys(self.tabled)), self.parcel.warnings):
            if self._covers(*entry.cell.block_mhz):
                self.parcel.entries.append(entry)
            else:
                self.parcel.uncovered.append(_with_block(entry.cell))
        return self.parcel

    def _covers(self, low_mhz: float, high_mhz: float) -> bool:
        if self.arrangements is None:
            return True
        return sectors.covering(low_mhz, high_mhz, self.arrangements) is not None

    def _is_our_notice(self, notice: Notice) -> bool:
        has_our_reference = bool(references_of(self.our_party, notice.ref_id))
        return has_our_reference or any(map(self.is_ours, notice.cells))

    def _add_notice(self, notice: Notice) -> None:
        parcel, ref = self.parcel, notice.ref_id[:LENGTH_OF_A_REFERENCE]
        target = ""
        if notice.action != "ADD":
            target = notice.target_ref_id[:LENGTH_OF_A_REFERENCE] or ref
        covered = not notice.cells or any(self._covers(*cell.block_mhz) for cell in notice.cells)
        if covered:
            parcel.remarks += notice.remarks
            parcel.notice_refs += [ref] if ref else []
        if notice.action in ("ADD", "MODIFY"):
            self.noticed += [
                Entry(cell, ref or target, target, _remarks_on(cell, notice), not_stated)
                for cell, not_stated in zip(notice.cells, notice.not_stated, strict=True)
            ]
        elif covered:
            parcel.ended_refs[target] = notice.action
            parcel.ended_cells.setdefault(target, []).extend(notice.cells)
        else:
            parcel.uncovered += map(_with_block, notice.cells)

    def _note_unreadable(self, name: str, content: bytes, fault: str) -> None:
        """Take from its lines what can still be told: whose it is, its band and its identifiers."""
        text = content.replace(b"\0", b"").decode(errors="replace")
        keys = [(key.lower(), value.strip()) for key, value in _NOTICE_LINE.findall(text)]
        refs = [printable(value) for key, value in keys if key == "t_adm_ref_id" and value]
        if ("t_adm", self.our_party) in keys and references_of(self.our_party, " ".join(refs)):
            return  # It is our own notice, which their mail program has mangled in a reply.
        frequencies = [value for key, value in keys if key == "t_freq_assgn"]
        # The file starts no clock only if each of its notices plainly states another band.
        if len(frequencies) >= max(text.upper().count("<NOTICE>"), 1) and all(
            _PLAIN_MHZ.fullmatch(mhz) and not self._covers(float(mhz), float(mhz))
            for mhz in frequencies
        ):
            self.parcel.uncovered += [f"{name} ({mhz} MHz)" for mhz in dict.fromkeys(frequencies)]
            return
        self.parcel.notice_refs += [ref[:LENGTH_OF_A_REFERENCE] for ref in refs]
        # The date of sending is left out, since it changes when the same file is sent again.
        said = repr([pair for pair in keys if pair[0] != "t_d_sent"] or text)
        digest = hashlib.sha256(said.encode()).hexdigest()
        plain_mhz = tuple(float(mhz) for mhz in frequencies if _PLAIN_MHZ.fullmatch(mhz))
        self.parcel.faults.append(Fault(fault, digest, in_notice=True, frequencies_mhz=plain_mhz))


def _with_block(cell: CellData) -> str:
    low_mhz, high_mhz = cell.block_mhz
    return f"{cell.cell} ({low_mhz:.10g}-{high_mhz:.10g} MHz)"


def _remarks_on(cell: CellData, notice: Notice) -> str:
    """The notice's remarks, without the predictions for its other sectors."""
    of_others = tuple(f"Predicted for {other.cell}, " for other in notice.cells if other != cell)
    return "\n".join(each for each in notice.remarks if not each.startswith(of_others))


def _merged(noticed: list[Entry], tabled: list[CellData], warnings: list[str]) -> list[Entry]:
    """One entry for a cell that is both in a notice and in a station file.

    It takes its values from the station file, which has more of them, and its identifiers from
    the notice. Where the two files contradict each other, each gives an entry of its own.
    """
    unpaired: dict[float, list[Entry]] = {}
    for entry in {entry.cell: entry for entry in noticed}.values():
        unpaired.setdefault(entry.cell.frequency_mhz, []).append(entry)
    merged = []
    for cell in tabled:
        candidates = unpaired.get(cell.frequency_mhz, [])
        alike = [entry for entry in candidates if _agrees_with(entry, cell)]
        twin = min(alike, key=lambda entry: entry.cell.cell != cell.cell, default=None)
        if twin:
            candidates.remove(twin)
            if twin.nameless and not sectors.describes(twin.cell, cell):
                warnings.append(f"The notice and the station file differ on {cell.cell}")
        merged.append(replace(twin or Entry(cell), cell=cell, not_stated=(), in_station_file=True))
    return merged + [entry for rest in unpaired.values() for entry in rest]


def _agrees_with(noticed: Entry, cell: CellData) -> bool:
    stated = {"technology", "pci", "synchronised"} - set(noticed.not_stated)
    return sectors.twins(noticed.cell, cell) and all(
        getattr(noticed.cell, name) == getattr(cell, name) for name in stated
    )
