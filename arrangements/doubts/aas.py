"""Doubts about active antennas."""

from dataclasses import replace
from math import log10

from arrangements.doubts.rule import Case, Suspicion
from arrangements.emissions import array_of, could_be_aas, patterns_in_use, ways
from radio.aas import REFERENCE_ARRAY, Panel

# Resource blocks by channel width in MHz, at 30 kHz (3GPP TS 38.104, table 5.3.2-1).
_RESOURCE_BLOCKS: dict[float, int] = {
    5: 11, 10: 24, 15: 38, 20: 51, 25: 65, 30: 78, 40: 106, 50: 133, 60: 162, 70: 189, 80: 217,
    90: 245, 100: 273,
}  # fmt: skip
_RESOURCE_BLOCK_KHZ = 12 * 30
_OCCUPIED_SHARE = 0.9  # of a channel of any other width
# Halving the array raises the ceiling of its median by less than this.
_HALF_THE_ROWS_DB, _HALF_THE_COLUMNS_DB = 1, 8

_STATE_AAS = "State whether the antenna is an AAS."
_STATE_ARRAY = "State the array's rows and columns, or supply the pattern of the median field."


def not_stated_for_nr(case: Case) -> Suspicion | None:
    if len(ways(case.cell, case.arrangement)) == 1:
        return None
    readings = {"non-AAS": replace(case.reading, aas=False), "AAS": replace(case.reading, aas=True)}
    return Suspicion("AAS is not stated.", _STATE_AAS, readings)


def not_stated_for_lte(case: Case) -> Suspicion | None:
    cell = case.cell
    if cell.aas is not None or cell.technology != "LTE" or not could_be_aas(cell, case.arrangement):
        return None
    what = "AAS is not stated, so this LTE cell is taken as non-AAS."
    return Suspicion(what, _STATE_AAS, {"an AAS": replace(case.reading, aas=True)})


def small_panel(case: Case) -> Suspicion | None:
    cell = case.cell
    if not case.reading.aas or cell.pattern or cell.gain_dbi is None:
        return None
    if not any(trial.result.aas and trial.result.signal == "data" for trial in case.trials):
        return None  # no median is tested
    rows, columns = array_of(cell, case.limits)
    if (rows, columns) == array_of(replace(cell, gain_dbi=None), case.limits):
        return None
    what = (
        f"A gain of {cell.gain_dbi:g} dBi is too low for the reference panel, so an array of "
        f"{rows} × {columns} is assumed, whose wider beams give another median."
    )
    readings = {"the reference panel": case.reading.stating(gain_dbi=None)}
    return Suspicion(what, _STATE_ARRAY, readings)


def array_not_stated(case: Case) -> Suspicion | None:
    """With no gain to go by, the panel may well have half of the reference panel's rows."""
    cell = case.cell
    if cell.gain_dbi is not None or (cell.aas_rows and cell.aas_columns):
        return None
    if not case.could_fail(Panel, _HALF_THE_COLUMNS_DB if cell.aas_rows else _HALF_THE_ROWS_DB):
        return None
    rows, columns = REFERENCE_ARRAY
    if cell.aas_rows:
        rows, columns = cell.aas_rows, columns // 2
    else:
        rows, columns = rows // 2, cell.aas_columns or columns
    smaller = case.reading.stating(aas_rows=rows, aas_columns=columns)
    what = "Neither the AAS's gain nor the full size of its array is stated."
    return Suspicion(what, _STATE_ARRAY, {f"an array of {rows} × {columns}": smaller})


def other_radius(case: Case) -> Suspicion | None:
    """Users further out lift the beams. A stated radius is a plan, and does not keep them in."""
    if not case.could_fail(Panel):
        return None
    stated_km, limits = case.cell.radius_km, case.limits
    radii_km = [limits.large_radius_km] + ([] if stated_km else [limits.small_radius_km])
    used_km = stated_km or case.arrangement.prediction.aas_radius_km
    return Suspicion(
        f"The median field rests on {'a stated' if stated_km else 'an assumed'} cell radius of "
        f"{used_km:g} km.",
        "Supply the pattern of the median field, or show how far out the cell's users are.",
        {f"a cell radius of {km:g} km": case.reading.stating(radius_km=km) for km in radii_km},
    )


def pattern_of_one_beam(case: Case) -> Suspicion | None:
    if not case.reading.aas:
        return None
    for pattern in patterns_in_use(case.cell, case.context, aas=True):
        if pattern.h_beamwidth_deg < case.limits.narrowest_aas_pattern_deg:
            return Suspicion(
                f"The pattern {pattern.file_name} is only {pattern.h_beamwidth_deg:g}° wide, so it "
                "shows one beam of the AAS and not all that it radiates.",
                "Supply the pattern of the median field, or the envelope of all beams.",
                {"that beam steered at the border": case.reading.stating(azimuth_deg=None)},
            )
    return None


def no_ssb_power(case: Case) -> Suspicion | None:
    """Exports write 0 for an empty value, so 0 dBm is tested as stated and doubted too."""
    cell = case.cell
    if not case.reading.aas or cell.technology != "NR" or cell.ssb_eirp_dbm:
        return None
    if not any(row.tests_ssb and row.is_for("NR") for row in case.arrangement.levels):
        return None
    occupied_khz = _RESOURCE_BLOCKS.get(cell.bandwidth_mhz, 0) * _RESOURCE_BLOCK_KHZ
    occupied_khz = occupied_khz or round(1000 * cell.bandwidth_mhz * _OCCUPIED_SHARE)
    ssb_dbm = cell.eirp_dbm - 10 * log10(occupied_khz / case.arrangement.ssb_subcarrier_khz)
    name = f"an SSB at the data channel's power density, {ssb_dbm:.1f} dBm per subcarrier,"
    return Suspicion(
        "No SSB power is stated, so the verdict does not cover the SSB."
        if cell.ssb_eirp_dbm is None
        else "The SSB power is 0 dBm, which often stands for an empty value.",
        "State the SSB's e.i.r.p. per subcarrier.",
        {name: case.reading.stating(ssb_eirp_dbm=ssb_dbm)},
        always_warn=cell.ssb_eirp_dbm is None,
    )
