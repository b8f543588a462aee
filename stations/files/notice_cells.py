"""The cells of one ITU notice: from its keys, and from the remarks that our own notices carry."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import unquote

from arrangements.cells import COLUMNS, GSM_CARRIER_MHZ, CellData
from stations.files.channels import is_downlink_of
from stations.files.coordinates import packed_degrees
from stations.files.dates import parse_date
from stations.files.notice_sections import Section, at_line
from stations.files.notices import EMISSION_CLASSES
from stations.files.numbers import parse_number, whole_number
from stations.files.problems import Problem, quoted
from stations.files.radio_words import emission_width_mhz
from stations.files.units import DIPOLE_GAIN_DBI
from stations.files.validation import MAX_TEXT, validate_cell
from stations.files.words import YES_OR_NO, Vocabulary

T = TypeVar("T")
Facts = dict[str, Any]

OWN_REMARK = re.compile(r"Antenna (\d{1,4}): (site=.*; cell=.*)")

# The gain over an isotropic antenna of each reference: itself, a dipole, a short vertical one.
_REFERENCE_DBI = Vocabulary("I, E, D or V", {0.0: "I", DIPOLE_GAIN_DBI: "E|D", 4.77: "V"})
_DIRECTIONAL = Vocabulary("D or ND", {True: "D", False: "ND"})
# What the keys say of a field that the remarks hold too, and how far their rounding can move it.
_ROUNDING = {"latitude": 1.4e-4, "longitude": 1.4e-4, "height_m": 0.501, "eirp_dbm": 0.051}
_WIDEST_GSM_MHZ = 0.3
_UMTS_MHZ = (3.8, 5)  # from the chip rate to the channel
_ONLY_IN_KEYS = ("frequency_mhz", "gain_dbi", "radius_km", "azimuth_deg", "h_beamwidth_deg")
_KEYS = {
    "latitude": "t_lat", "longitude": "t_long", "frequency_mhz": "t_freq_assgn",
    "bandwidth_mhz": "t_bdwdth_cde", "height_m": "t_hgt_agl", "eirp_dbm": "t_pwr_dbw",
    "azimuth_deg": "t_azm_max_e", "h_beamwidth_deg": "t_bmwdth", "gain_dbi": "t_gain_max",
    "mechanical_tilt_deg": "t_elev", "in_service": "t_d_inuse", "site": "t_site_name",
    "site_altitude_m": "t_site_alt",
}  # fmt: skip
_REQUIRED = ("latitude", "longitude", "frequency_mhz", "bandwidth_mhz", "height_m", "eirp_dbm")
# The facts on which a verdict depends and that a notice may leave open.
_DECISIVE = (
    "technology", "pci", "synchronised", "aas", "ssb_eirp_dbm", "v_beamwidth_deg",
    "effective_height_m",
)  # fmt: skip


@dataclass(slots=True)
class Findings:
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def value(self, section: Section, key: str, parse: Callable[[str], T]) -> T | None:
        """A key's value, or None if it is missing or at fault."""
        entries = section.keys.get(key, [])
        for line, text in entries[1:]:
            if text != entries[0][1]:
                self.problems.append(
                    at_line(f"line {entries[0][0]} gives another value", line, key)
                )
        try:
            return parse(entries[0][1]) if entries else None
        except ValueError as fault:
            self.problems.append(at_line(str(fault), entries[0][0], key))
            return None


@dataclass(frozen=True, slots=True)
class NoticedCell:
    cell: CellData
    line: int
    not_stated: tuple[str, ...]


def read_antennas(notice: Section, name: str, found: Findings) -> list[NoticedCell]:
    """`name` stands in for the names that the notice does not give."""
    antennas = notice.inner("ANTENNA")
    if not antennas:
        found.problems.append(at_line("the notice has no <ANTENNA>", notice.line))
    station = _station(notice, found)
    technology = _technology(notice, station)
    remarks = {
        int(match[1]): (line, match[2])
        for line, text in notice.keys.get("t_remarks", [])
        if (match := OWN_REMARK.fullmatch(text))
    }
    cells = []
    for number, antenna in enumerate(antennas, 1):
        facts = station | _antenna(antenna, found)
        if number in remarks:
            facts = _with_remark(facts, *remarks[number], found)
        elif technology == "GSM":  # its 271 kHz of modulation stand in a channel of 200 kHz
            facts["bandwidth_mhz"] = min(facts["bandwidth_mhz"], GSM_CARRIER_MHZ)
        facts = {key: value for key, value in facts.items() if value is not None}
        label = f"{name}/{number}" if len(antennas) > 1 else name
        stand_ins: Facts = {"site": name, "cell": label, "technology": technology}
        if cell := _cell(stand_ins | facts, notice, antenna, found):
            not_stated = tuple(each for each in _DECISIVE if each not in facts)
            cells.append(NoticedCell(cell, antenna.line, not_stated))
    return cells


def _station(notice: Section, found: Findings) -> Facts:
    bandwidth_mhz = found.value(notice, "t_bdwdth_cde", emission_width_mhz)
    if "t_bdwdth_cde" not in notice.keys:  # a whole designation of emission, such as 20M0W7D
        with suppress(ValueError):
            bandwidth_mhz = emission_width_mhz((found.value(notice, "t_emi_cls", str) or "")[:4])
    return {
        "site": found.value(notice, "t_site_name", str),
        "latitude": found.value(notice, "t_lat", packed_degrees),
        "longitude": found.value(notice, "t_long", packed_degrees),
        "frequency_mhz": found.value(notice, "t_freq_assgn", _number),
        "bandwidth_mhz": bandwidth_mhz,
        "in_service": found.value(notice, "t_d_inuse", parse_date),
        # No verdict depends on it, so a bad one does not stop the notice.
        "site_altitude_m": Findings(found.warnings).value(notice, "t_site_alt", _number),
    }


def _technology(notice: Section, station: Facts) -> str:
    """GSM or UMTS where the width, the band and the class of emission say so. Else NR.

    LTE has the same class as NR, and NR is the stricter reading, as it may be an AAS.
    """
    width_mhz, frequency_mhz = station["bandwidth_mhz"] or 0, station["frequency_mhz"] or 0
    designation = (Findings().value(notice, "t_emi_cls", str) or "").upper()
    if 0 < width_mhz <= _WIDEST_GSM_MHZ and is_downlink_of("GSM", frequency_mhz):
        return "GSM"
    is_umts = EMISSION_CLASSES["UMTS"] in designation and _UMTS_MHZ[0] <= width_mhz <= _UMTS_MHZ[1]
    return "UMTS" if is_umts and is_downlink_of("UMTS", frequency_mhz) else "NR"


def _antenna(antenna: Section, found: Findings) -> Facts:
    gain_dbi = found.value(antenna, "t_gain_max", _number)
    if gain_dbi is not None and (more := found.value(antenna, "t_gain_type", _REFERENCE_DBI)):
        gain_dbi = round(gain_dbi + more, 9)
    elevation_deg = found.value(antenna, "t_elev", _number)
    radii_km = [found.value(area, "t_radius", _number) for area in antenna.inner("RX_STATION")]
    heights_m = [found.value(antenna, "t_eff_hgtmax", _number)] + [
        found.value(table, key, _number)
        for table in antenna.inner("ANT_HGT")
        for key in table.keys
        if key.startswith("t_eff_hgt@")
    ]
    return _direction(antenna, found) | {
        "height_m": found.value(antenna, "t_hgt_agl", _number),
        # A cell has one effective height: the greatest is the strict choice.
        "effective_height_m": max((m for m in heights_m if m is not None), default=None),
        "eirp_dbm": _eirp_dbm(antenna, gain_dbi, found),
        "gain_dbi": gain_dbi,
        # Mechanical is the strict choice too, since it does not lower the beam's sides.
        "mechanical_tilt_deg": elevation_deg and -elevation_deg,
        "polarisation": found.value(antenna, "t_polar", str),
        "radius_km": max((km for km in radii_km if km is not None), default=None),
    }


def _direction(antenna: Section, found: Findings) -> Facts:
    for diagram in antenna.inner("ANT_DIAGR_H") + antenna.inner("ANT_DIAGR_V"):
        cause = "the diagram is not used: the check goes by azimuth and beamwidth"
        found.warnings.append(at_line(cause, diagram.line))
    directional = found.value(antenna, "t_ant_dir", _DIRECTIONAL)
    if directional is False:
        return {}
    azimuth_deg = found.value(antenna, "t_azm_max_e", _number)
    if directional and azimuth_deg is None:
        cause = "a directional antenna with no azimuth was taken as omnidirectional"
        found.warnings.append(at_line(cause, antenna.line))
    beamwidth_deg = found.value(antenna, "t_bmwdth", _number)
    return {"azimuth_deg": azimuth_deg, "h_beamwidth_deg": beamwidth_deg}


def _eirp_dbm(antenna: Section, gain_dbi: float | None, found: Findings) -> float | None:
    radiated_dbw = found.value(antenna, "t_pwr_dbw", _number)
    fed_dbw = found.value(antenna, "t_pwr_ant", _number)
    by_gain_dbw = None if fed_dbw is None or gain_dbi is None else fed_dbw + gain_dbi
    if radiated_dbw is None:
        return None if by_gain_dbw is None else round(by_gain_dbw + 30, 9)
    reference_dbi = found.value(antenna, "t_pwr_eiv", _REFERENCE_DBI)
    if reference_dbi is None:
        reference_dbi = DIPOLE_GAIN_DBI
        cause = "with no t_pwr_eiv the power was taken as e.r.p., which is the stricter reading"
        found.warnings.append(at_line(cause, antenna.line))
    eirp_dbw = radiated_dbw + reference_dbi
    if by_gain_dbw is not None and abs(by_gain_dbw - eirp_dbw) > 0.55:
        cause = f"t_pwr_ant and the gain give {by_gain_dbw:g} dBW e.i.r.p., not {eirp_dbw:g}"
        found.warnings.append(at_line(f"{cause}; t_pwr_dbw was taken", antenna.line))
    return round(eirp_dbw + 30, 9)


def _with_remark(keyed: Facts, line: int, remark: str, found: Findings) -> Facts:
    """The remark has every digit. But the keys are the notice: where one was edited, it counts."""
    facts = {name: keyed.get(name) for name in _ONLY_IN_KEYS}
    for name, _, text in (part.strip().partition("=") for part in remark.split(";")):
        try:
            if name in COLUMNS:
                facts[name] = _typed(name, unquote(text))
        except ValueError as fault:
            found.problems.append(at_line(f"{name}: {fault}", line, "t_remarks"))
    rounding = _ROUNDING | {"bandwidth_mhz": 0.0051 * (keyed["bandwidth_mhz"] or 0)}
    edited = {
        name: keyed[name]
        for name, step in rounding.items()
        if keyed[name] is not None and abs(keyed[name] - (facts.get(name) or 0)) > step
    }
    tilt_deg = (facts.get("mechanical_tilt_deg") or 0) + (facts.get("electrical_tilt_deg") or 0)
    if abs((keyed["mechanical_tilt_deg"] or 0) - tilt_deg) > 0.051:
        edited["mechanical_tilt_deg"] = keyed["mechanical_tilt_deg"]
        facts["electrical_tilt_deg"] = None
    for name in edited:
        cause = f"the remark and {_KEYS[name]} differ on {name}; the key was taken"
        found.warnings.append(at_line(cause, line))
    return facts | edited


def _typed(name: str, text: str) -> object:
    if name in MAX_TEXT or name in ("technology", "ssb_beams"):
        return text
    parsers: dict[str, Callable[[str], object]] = {
        "pci": whole_number,
        "aas_rows": whole_number,
        "aas_columns": whole_number,
        "synchronised": YES_OR_NO,
        "aas": YES_OR_NO,
        "aligned": YES_OR_NO,
        "in_service": parse_date,
    }
    return parsers.get(name, _number)(text)


def _cell(facts: Facts, notice: Section, antenna: Section, found: Findings) -> CellData | None:
    def place(name: str, cause: str) -> Problem:
        key = _KEYS.get(name, name)
        entries = antenna.keys.get(key) or notice.keys.get(key)
        section = notice if name in _REQUIRED[:4] else antenna
        return at_line(cause, entries[0][0] if entries else section.line, key)

    if missing := [name for name in _REQUIRED if name not in facts]:
        for name in missing:
            if _KEYS[name] not in antenna.keys | notice.keys or not found.problems:
                found.problems.append(place(name, "this section needs the key, with a value"))
        return None
    cell = CellData(**facts)
    validation = validate_cell(cell)
    found.problems += [place(name, cause) for name, cause in validation.errors.items()]
    found.warnings += [place(name, cause) for name, cause in validation.warnings.items()]
    return cell


def _number(text: str) -> float:
    number, unit = parse_number(text, decimal_marks=".,")
    if unit:
        raise ValueError(f"{quoted(text)} must be a number with no unit")
    return number
