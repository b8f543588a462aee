"""Values that parse but cannot be right. Files, the cell form and the API share these rules."""

import math
import re
from dataclasses import dataclass

from arrangements.cells import GSM_CARRIER_MHZ, TECHNOLOGIES, CellData

MAX_TEXT = {
    "site": 100,
    "cell": 100,
    "operator": 100,
    "pattern": 200,
    "ssb_pattern": 200,
    "slot_pattern": 100,
    "special_slot": 20,
    "polarisation": 20,
}
EARFCN_BAND_40 = range(38650, 39650)  # 3GPP TS 36.101, table 5.7.3-1

# Field: unit, the range that is possible, and the range that is usual.
_RANGES: dict[str, tuple[str, float, float, float, float]] = {
    "latitude": ("°", -90, 90, -90, 90),
    "longitude": ("°", -180, 180, -180, 180),
    "frequency_mhz": (" MHz", 30, 100_000, 30, 100_000),
    "bandwidth_mhz": (" MHz", 0.1, 2000, 1.4, 100),
    "scs_khz": (" kHz", 1, 960, 15, 120),
    "clock_offset_us": (" µs", -1e6, 1e6, -1e6, 1e6),
    "height_m": (" m", 1, 1000, 3, 370),
    "effective_height_m": (" m", -1000, 3000, -100, 600),
    "eirp_dbm": (" dBm", -30, 100, 10, 85),
    "azimuth_deg": ("°", 0, 360, 0, 360),
    "h_beamwidth_deg": ("°", 1, 360, 10, 360),
    "v_beamwidth_deg": ("°", 0.5, 180, 2, 90),
    "gain_dbi": (" dBi", -20, 50, -5, 30),
    "mechanical_tilt_deg": ("°", -90, 90, -20, 20),
    "electrical_tilt_deg": ("°", -90, 90, -20, 20),
    "ssb_eirp_dbm": (" dBm", -60, 100, -60, 70),
    "ssb_frequency_mhz": (" MHz", 30, 100_000, 30, 100_000),
    "radius_km": (" km", 0, 500, 0, 100),
    "site_altitude_m": (" m", -500, 9000, -10, 350),
    "aas_rows": ("", 1, 64, 1, 16),
    "aas_columns": ("", 1, 64, 1, 16),
}
# A GSM cell is one carrier. A narrower channel can be entered as one too.
_GSM_RANGES = _RANGES | {"bandwidth_mhz": (" MHz", 0.005, 75, 0.005, GSM_CARRIER_MHZ)}
_MAX_PCI = {"UMTS": 511, "LTE": 503, "NR": 1007}  # for UMTS, the scrambling code
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class Validation:
    """At most one error or warning for each field, under its name."""

    errors: dict[str, str]
    warnings: dict[str, str]


def validate_cell(cell: CellData) -> Validation:
    """A block outside the band and a site abroad are no errors: the check names those."""
    found = Validation({}, {})
    _check_texts(cell, found)
    _check_ranges(cell, found)
    _check_radio(cell, found)
    if fault := position_fault(cell.latitude, cell.longitude):
        found.errors["latitude"] = fault
    if cell.in_service and not 1990 <= cell.in_service.year <= 2100:
        found.errors["in_service"] = f"{cell.in_service} is not between 1990 and 2100"
    for name in found.errors:
        found.warnings.pop(name, None)
    return found


def in_region(latitude: float, longitude: float) -> bool:
    """Latvia and Estonia with a wide rim: enough to tell a latitude from a longitude."""
    return 53 <= latitude <= 62 and 18 <= longitude <= 32


def position_fault(latitude: float, longitude: float) -> str:
    if in_region(longitude, latitude):
        return f"latitude {latitude:g} and longitude {longitude:g} are swapped"
    if latitude == 0 or longitude == 0:
        return "a coordinate of 0 stands for a missing one"
    if in_region(abs(latitude), abs(longitude)) and not in_region(latitude, longitude):
        return f"latitude {latitude:g} and longitude {longitude:g} have a wrong sign"
    if latitude == longitude:
        return f"latitude and longitude are both {latitude:g}"
    return ""


def _check_texts(cell: CellData, found: Validation) -> None:
    for name, longest in MAX_TEXT.items():
        text = getattr(cell, name)
        if len(text) > longest:
            found.errors[name] = f"the text is longer than {longest} characters"
        elif _CONTROL.search(text):
            found.errors[name] = "the text holds a line break or a control character"
        elif name in ("site", "cell") and not text.strip():
            found.errors[name] = "a name is required"


def _check_ranges(cell: CellData, found: Validation) -> None:
    ranges = _GSM_RANGES if cell.technology == "GSM" else _RANGES
    for name, (unit, lowest, highest, low, high) in ranges.items():
        value = getattr(cell, name)
        if value is None or low <= value <= high:
            continue
        if not math.isfinite(value):
            found.errors[name] = f"{value} is not a number"
        elif lowest <= value <= highest:
            found.warnings[name] = f"{value:g}{unit} is unusual (mostly {low:g} to {high:g}{unit})"
        else:
            found.errors[name] = (
                f"{value:.10g}{unit} cannot be right: it must be from {lowest:,.10g} "
                f"to {highest:,.10g}{unit}"
            )


def _check_radio(cell: CellData, found: Validation) -> None:
    errors, warnings = found.errors, found.warnings
    if cell.technology not in TECHNOLOGIES:
        errors["technology"] = "the technology must be LTE or NR, or else GSM or UMTS"
    elif cell.technology not in _MAX_PCI:
        if cell.pci is not None and not 0 <= cell.pci <= max(_MAX_PCI.values()):
            errors["pci"] = f"{cell.technology} has no PCI: leave it empty"
    elif cell.pci is not None and not 0 <= cell.pci <= _MAX_PCI[cell.technology]:
        top = _MAX_PCI[cell.technology]
        errors["pci"] = f"PCI {cell.pci} does not exist in {cell.technology}: it runs 0 to {top}"
    if cell.technology == "LTE" and cell.bandwidth_mhz > 20:
        cause = "an LTE carrier is at most 20 MHz wide. Is this a number of resource blocks?"
        warnings["bandwidth_mhz"] = cause
    if cell.ssb_beams not in ("", "single", "multi"):
        errors["ssb_beams"] = "the SSB beams must be single or multi"
    if EARFCN_BAND_40.start <= cell.frequency_mhz < EARFCN_BAND_40.stop:
        errors["frequency_mhz"] = f"{cell.frequency_mhz:g} is an EARFCN, not a frequency in MHz"
    if cell.ssb_eirp_dbm is not None:
        if cell.technology == "LTE":
            warnings["ssb_eirp_dbm"] = "an LTE cell has no SSB"
        elif cell.technology != "NR":
            warnings["ssb_eirp_dbm"] = f"a {cell.technology} cell has no SSB"
        elif cell.ssb_eirp_dbm > cell.eirp_dbm:
            warnings["ssb_eirp_dbm"] = "one resource element has more power than the whole block"
    ssb_mhz = cell.ssb_frequency_mhz
    if ssb_mhz is not None and abs(ssb_mhz - cell.frequency_mhz) > cell.bandwidth_mhz / 2:
        warnings["ssb_frequency_mhz"] = f"{ssb_mhz:g} MHz is outside the cell's block"
