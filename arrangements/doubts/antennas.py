"""Doubts about pattern files, beamwidths, tilts and the azimuth."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from arrangements.doubts.rule import Case, Reading, Suspicion
from arrangements.emissions import patterns_in_use, retilt_deg
from radio.antennas import Antenna, Sector


def pattern_of_another_tilt(case: Case) -> Suspicion | None:
    for pattern in patterns_in_use(case.cell, case.context, aas=case.reading.aas):
        if retilt_deg(case.cell, pattern, case.limits):
            stated = f"{case.cell.electrical_tilt_deg:g}°"
            return Suspicion(
                f"The main beam of the pattern {pattern.file_name} has a tilt of "
                f"{pattern.beam_tilt_deg:g}°, but the cell states an electrical tilt of {stated}.",
                "Supply the pattern file for the tilt in use, or correct the tilt.",
                {
                    "the file as it is": case.reading,
                    f"the file moved to {stated}": replace(case.reading, retilted=True),
                },
            )
    return None


def pattern_of_another_frequency(case: Case) -> Suspicion | None:
    cell_mhz = case.cell.frequency_mhz
    for pattern in patterns_in_use(case.cell, case.context, aas=case.reading.aas):
        low_mhz, high_mhz = pattern.band_mhz or (cell_mhz, cell_mhz)
        nearest_mhz = min(max(cell_mhz, low_mhz), high_mhz)
        if 100 * abs(nearest_mhz - cell_mhz) > case.limits.pattern_frequency_percent * cell_mhz:
            return Suspicion(
                f"The pattern {pattern.file_name} was measured at {nearest_mhz:g} MHz, and the "
                f"antenna's lobes are different at {cell_mhz:g} MHz.",
                "Supply the pattern file for the cell's band.",
                # Whatever its true lobes are, the antenna gives no more than its peak.
                at_stake_db=-min(case.trials, key=lambda trial: trial.result.margin_db).gain_db,
            )
    return None


def tilt_without_azimuth(case: Case) -> Suspicion | None:
    if case.cell.azimuth_deg is not None or not case.cell.mechanical_tilt_deg:
        return None
    worst = min(case.trials, key=lambda trial: trial.result.margin_db)
    if not worst.emission.antenna.unturned.mechanical_tilt_deg:
        return None  # an AAS at its peak, which no tilt lowers
    ahead_db = worst.emission.antenna.unturned.gain_db(
        np.zeros(1), np.array([worst.result.elevation_deg])
    )
    return Suspicion(
        "A mechanical tilt is stated with no azimuth. It lowers the beam less to the sides, so "
        "the worst azimuth is taken for each point.",
        "State the azimuth.",
        at_stake_db=max(worst.gain_db - float(ahead_db[0]), 0),
    )


def no_horizontal_beamwidth(case: Case) -> Suspicion | None:
    if case.cell.h_beamwidth_deg is not None or not case.could_fail(Sector):
        return None
    widths_deg = case.limits.narrow_sector_deg, case.limits.wide_sector_deg
    return Suspicion(
        "No horizontal beamwidth is stated.",
        "State the horizontal beamwidth, or supply a pattern file.",
        _with_each(case, "h_beamwidth_deg", "a beamwidth", widths_deg),
    )


def no_vertical_beamwidth(case: Case) -> Suspicion | None:
    """A width that follows from the gain is safe, as an antenna's losses make it come out wide."""
    cell = case.cell
    from_gain = cell.gain_dbi is not None and not case.reading.aas
    if cell.v_beamwidth_deg is not None or from_gain or not case.could_fail(Sector):
        return None
    return Suspicion(
        "No vertical beamwidth is stated.",
        "State the vertical beamwidth, or supply a pattern file.",
        _with_each(case, "v_beamwidth_deg", "a beamwidth", [case.limits.wide_vertical_beam_deg]),
    )


def no_electrical_tilt(case: Case) -> Suspicion | None:
    """No tilt is the worst case far away, but a tilted beam can hit a border close by."""
    if case.cell.electrical_tilt_deg is not None or not case.could_fail(Sector):
        return None
    lifted_deg = abs(case.cell.mechanical_tilt_deg or 0)
    tilts_deg = _harmful_tilts_deg(case, case.limits.most_electrical_tilt_deg, lifted_deg)
    return Suspicion(
        "No electrical tilt is stated.",
        "State the electrical tilt.",
        _with_each(case, "electrical_tilt_deg", "a tilt", tilts_deg),
    )


def no_mechanical_tilt(case: Case) -> Suspicion | None:
    """Besides what an electrical tilt does, a mechanical one lifts the back lobe."""
    if case.cell.mechanical_tilt_deg is not None or not case.could_fail(Antenna):
        return None
    cell = case.cell
    level_beam = not (cell.electrical_tilt_deg or cell.pattern or case.reading.aas)
    tilts_deg = _harmful_tilts_deg(
        case, case.limits.most_mechanical_tilt_deg, 0 if level_beam else 90
    )
    return Suspicion(
        "No mechanical tilt is stated.",
        "State the mechanical tilt.",
        _with_each(case, "mechanical_tilt_deg", "a tilt", tilts_deg),
    )


def _harmful_tilts_deg(case: Case, most_deg: float, lifted_deg: float) -> range:
    """Whole degrees, as far as the steepest point that could fail. More only tilts past it.

    `lifted_deg` is how far above the horizon a lobe may point, which a tilt first brings down.
    """
    steepest_deg = max(trial.steepest_failure_deg for trial in case.trials)
    return range(1, round(min(steepest_deg + lifted_deg, most_deg)) + 1)


def _with_each(case: Case, column: str, name: str, angles: Iterable[float]) -> dict[str, Reading]:
    return {f"{name} of {angle:g}°": case.reading.stating(**{column: angle}) for angle in angles}
