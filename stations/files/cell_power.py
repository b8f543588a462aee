"""From the power that a file states to the peak e.i.r.p. of the whole block."""

import math
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from stations.files import channels
from stations.files.column_context import about_tenths
from stations.files.options import CHOICES
from stations.files.problems import Column, Problem, Question, quoted
from stations.files.qualifiers import RESOURCE_BLOCK, RESOURCE_ELEMENT, qualifiers_in
from stations.files.radio_words import port_count
from stations.files.sources import agreed, first_of
from stations.files.table import Numbers, Table
from stations.files.units import DIPOLE_GAIN_DBI
from stations.files.words import Vocabulary, is_blank, squash
from stations.files.writer import plain_text

if TYPE_CHECKING:
    from stations.files.cell_radio import Carriers

_SAME_DB = 0.55  # a power rounded to the decibel
_LARGEST_UNSTATED_LOSS_DB = 6
_LARGEST_LOSS_DB = 30
_SSB_ELEMENT_MHZ = 0.03
_SUMS_SHOWN = 5
_RADIATED = ("eirp_dbm", "erp_dbm")
_KINDS = Vocabulary("EIRP or ERP", {"eirp_dbm": "EIRP|I|isotropic", "erp_dbm": "ERP|E|D|dipole"})

Step = tuple[str, float]  # what is added, and its decibels


@dataclass(frozen=True, slots=True)
class PowerSum:
    """How one row's e.i.r.p. follows from the file's figures. The first step is a power in dBm."""

    row: int
    cell: str
    steps: list[Step]
    eirp_dbm: float


def rows_needing_gain(table: Table) -> set[int]:
    """Those that state a power only as it goes into the antenna."""

    def filled(*fields: str) -> set[int]:
        columns = [table.values(column) for field in fields for column in table.columns(field)]
        return {n for values in columns for n, value in enumerate(values) if not is_blank(value)}

    conducted, of_ssb = filled("tx_power_dbm"), filled("ssb_conducted_dbm")
    return (conducted and conducted - filled(*_RADIATED)) | (of_ssb - filled("ssb_eirp_dbm"))


class Power:
    """Each row's e.i.r.p., with the steps that lead to it."""

    def __init__(self, table: Table, carriers: "Carriers", gains_dbi: Numbers) -> None:
        self._table, self._carriers, self._gains_dbi = table, carriers, gains_dbi
        self._ports: list[int | None] = [None] * len(table.rows)
        self._kinds = table.words("power_kind", _KINDS) if self._has_foreign_radiated() else []
        self._offsets_db = table.numbers("added_power_db")
        self._losses_db: Numbers = [None] * len(table.rows)
        self._spacing_assumed = False
        self.from_transmitter: set[int] = set()  # the rows whose gain went into the sum
        sources = {field: self._whole(field) for field in _RADIATED}
        radiated = first_of(*sources.values())
        # A name such as "Max power" is too vague to be held against a stated e.i.r.p.
        if None not in radiated and all(each.fallback for each in table.columns("tx_power_dbm")):
            table.ignore("tx_power_dbm")
        if table.has("tx_power_dbm") or table.has("ssb_conducted_dbm"):
            self._losses_db = self._losses()
        else:
            table.ignore("feeder_loss_db")
        if table.has("tx_power_dbm"):
            sources["tx_power_dbm"] = self._of_transmitter(radiated)
        others = ", erp_dbm or tx_power_dbm"
        self.eirps_dbm = agreed(table, sources, _SAME_DB, "dBm e.i.r.p.", others)
        if self._spacing_assumed:
            cause = "no subcarrier spacing is stated: 30 kHz was taken for NR's resource elements"
            table.warnings.append(Problem(f"{cause}. At 15 kHz the power is 3 dB higher"))

    def ssb_eirps_dbm(self) -> Numbers:
        """Per resource element of 30 kHz."""

        def per_element(column: Column, index: int, dbm: float) -> float:
            if not column.per.endswith("MHz"):
                return dbm - (_db(channels.SUBCARRIERS_IN_A_BLOCK) * (column.per == RESOURCE_BLOCK))
            return round(dbm + _db(_SSB_ELEMENT_MHZ / _mhz(column.per)), 9)

        radiated = self._table.numbers("ssb_eirp_dbm", adjust=per_element)
        for index, dbm in enumerate(self._table.numbers("ssb_conducted_dbm", adjust=per_element)):
            gain_dbi = self._gains_dbi[index]
            if dbm is None or radiated[index] is not None:
                continue
            if gain_dbi is None:
                self._table.error(index, "ssb_conducted_dbm", "this power needs the antenna's gain")
            else:
                radiated[index] = round(dbm + gain_dbi - (self._losses_db[index] or 0), 9)
        return radiated

    def sums(self, names: list[str], gain_sources: dict[int, str]) -> list[PowerSum]:
        """For the first rows, and for the strongest. `gain_sources` names a gain's pattern."""
        eirps = [eirp or 0 for eirp in self.eirps_dbm]
        strongest = max(range(len(eirps)), key=eirps.__getitem__)
        shown = dict.fromkeys([*range(min(len(eirps), _SUMS_SHOWN - 1)), strongest])
        return [
            PowerSum(self._table.rows[n], names[n], self._sum(n, gain_sources.get(n)), eirps[n])
            for n in shown
        ]

    def _sum(self, index: int, pattern: str | None) -> list[Step]:
        table = self._table
        column, value = next(
            (form, value)
            for field in (("tx_power_dbm",) if index in self.from_transmitter else _RADIATED)
            for column in table.columns(field)
            if not is_blank(value := table.values(column)[index])
            and (form := table.forms(column)[index])
        )
        figure = plain_text(value)
        if re.search(r"\d$", figure):
            scale = f" × {column.scale:g}" if column.scale != 1 else ""
            figure += f"{scale} {column.unit or table.options.power_unit}"
        steps = [(f"{column.key}: {figure}", table.number_parser(column)(value))]
        steps += self._steps(column, index)
        if index in self.from_transmitter:
            gain = f"gain of {pattern}" if pattern else "antenna gain"
            steps.append((gain, self._gains_dbi[index] or 0))
            steps.append(("feeder loss", -(self._losses_db[index] or 0)))
        return steps

    def _has_foreign_radiated(self) -> bool:
        columns = [column for field in _RADIATED for column in self._table.columns(field)]
        return any(not column.has_our_name for column in columns)

    def _whole(self, field: str) -> Numbers:
        """A field's power for the whole block and all ports, and over an isotropic antenna."""
        table = self._table
        columns = table.columns(field)
        for column in columns:
            self._settle_ports(column)
        is_plain = field != "erp_dbm" and not self._kinds and not table.has("added_power_db")
        if is_plain and not any(c.per or c.share or c.unit_index is not None for c in columns):
            return table.numbers(field)

        def add_steps(column: Column, index: int, dbm: float) -> float:
            return round(dbm + sum(db for _, db in self._steps(column, index)), 9)

        return table.numbers(field, adjust=add_steps)

    def _settle_ports(self, column: Column) -> None:
        table = self._table
        if not column.share and self._may_be_per_port(column):
            column.share = table.options.power_per
            if not column.share and column.has_our_name:
                cause = "this was taken as the power of the whole cell, and not of one port"
                table.warnings.append(Problem(cause, column=column.key))
            elif not column.share:
                text = f"Is {quoted(column.key)} the power of the whole cell, or of one port?"
                table.ask(Question("power_per", text, CHOICES["power_per"]))
        if any(form and form.share == "port" for form in table.forms(column)):
            table.require("tx_ports")
            self._ports = table.words("tx_ports", port_count)

    def _may_be_per_port(self, column: Column) -> bool:
        """A reference signal's power, and Nokia's pMax, are stated for one port as a rule."""
        table = self._table
        of_signal = qualifiers_in(f"{column.group} {column.heading}").reference_signal
        is_conducted = column.field == "tx_power_dbm"
        if is_conducted and (of_signal or squash(column.heading).startswith("pmax")):
            return True
        if is_conducted and table.options.power_per:
            return True
        counts = {plain_text(v) for each in table.columns("tx_ports") for v in table.values(each)}
        return (is_conducted or of_signal) and not counts <= {"", "1", "1T1R", "1T2R"}

    def _steps(self, column: Column, index: int) -> list[Step]:
        steps = []
        if column.per and (width_mhz := self._carriers.widths_mhz[index]) and width_mhz > 0:
            steps.append(self._to_block(column, width_mhz, index))
        if column.share == "port" and (ports := self._ports[index]):
            steps.append((f"{ports} ports", _db(ports)))
        if offset_db := self._offsets_db[index]:
            steps.append(("power offset", offset_db))
        kind = self._kinds[index] if self._kinds and not column.has_our_name else None
        if column.field in _RADIATED and (kind or column.field) == "erp_dbm":
            steps.append(("from e.r.p. to e.i.r.p.", DIPOLE_GAIN_DBI))
        return steps

    def _to_block(self, column: Column, width_mhz: float, index: int) -> Step:
        per = column.per
        if per.endswith("MHz"):
            return f"from {per} to {width_mhz:g} MHz", _db(width_mhz / _mhz(per))
        technology = self._carriers.technologies[index] or ""
        if technology in channels.FIXED_WIDTHS_MHZ:
            cause = f"{technology} has no {per}s: state the power of the whole carrier"
            self._table.error(index, column.field, cause)
        scs_khz = channels.LTE_SPACING_KHZ if technology == "LTE" else None
        spacing_khz = scs_khz or self._carriers.spacings_khz[index]
        if not spacing_khz or spacing_khz < 0:
            spacing_khz = channels.usual_nr_spacing_khz(self._carriers.centres_mhz[index])
            self._spacing_assumed |= spacing_khz == channels.USUAL_NR_SPACING_KHZ
        count = channels.blocks_in(width_mhz, technology, spacing_khz)
        count *= channels.SUBCARRIERS_IN_A_BLOCK if per == RESOURCE_ELEMENT else 1
        return f"{count:,} {per}s", _db(count)

    def _losses(self) -> Numbers:
        table = self._table
        losses_db = table.numbers("feeder_loss_db")
        stated = {loss for loss in losses_db if loss}
        # No feeder loses 10 dB in every row.
        if stated and all(loss.is_integer() for loss in stated) and max(stated) >= 10:
            for column in table.columns("feeder_loss_db"):
                if not column.unit_is_settled and (not column.unit or min(stated) >= 5):
                    cause = f"The losses are whole numbers, up to {max(stated):g}."
                    table.ask(about_tenths(column, cause, "dB", "dB", "tenths of a dB"))
        for index, loss in enumerate(losses_db):
            if loss is not None and not 0 <= loss <= _LARGEST_LOSS_DB:
                cause = f"a loss must be from 0 to {_LARGEST_LOSS_DB} dB, not {loss:g}"
                table.error(index, "feeder_loss_db", cause)
        return losses_db

    def _of_transmitter(self, radiated_dbm: Numbers) -> Numbers:
        table = self._table
        rows = zip(self._whole("tx_power_dbm"), self._gains_dbi, self._losses_db, strict=True)
        results: Numbers = [None] * len(table.rows)
        for index, (power, gain, loss) in enumerate(rows):
            radiated = radiated_dbm[index]
            if table.at_fault(index, "feeder_loss_db", "pattern", "antenna_model"):
                table.excuse(index, "tx_power_dbm")
            elif power is not None and gain is not None:
                results[index] = eirp = round(power + gain - (loss or 0), 9)
                if radiated is None:
                    self.from_transmitter.add(index)
                elif loss is None and 0 <= eirp - radiated <= _LARGEST_UNSTATED_LOSS_DB:
                    results[index] = radiated
            elif power is not None and radiated is None:
                if not table.at_fault(index, "gain_dbi", *_RADIATED):
                    cause = "a transmitter power needs the antenna's gain, or a pattern with one"
                    table.error(index, "tx_power_dbm", cause)
                if not table.has("gain_dbi"):
                    table.ask_for("gain_dbi")
        if lossless := sum(self._losses_db[index] is None for index in self.from_transmitter):
            table.warnings.append(Problem(f"no feeder loss in {lossless:,} rows: 0 dB was taken"))
        gains = table.columns("gain_dbi") if self.from_transmitter else []
        if any(each.unit not in ("dBi", "dBd") and each.unit_index is None for each in gains):
            cause = "a gain that names neither dBi nor dBd was taken as dBi"
            table.warnings.append(Problem(cause))
        return results


def _db(ratio: float) -> float:
    return 10 * math.log10(ratio)


def _mhz(per: str) -> float:
    return float(per.removesuffix(" MHz"))
