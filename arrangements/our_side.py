"""What cells of the other Party would do to ours that lie inside their reach.

The Arrangement sets no level for any of this, so nothing here is a verdict.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import log10

import numpy as np

from arrangements.cells import CellData
from arrangements.context import CheckError, Context
from arrangements.emissions import Emission, emissions_of, pattern_of, ways
from arrangements.reach import Radiation
from arrangements.regime import own_regime, standing_of
from radio.aas import Panel, peak_gain_dbi
from radio.antennas import Sector
from radio.arrays import Flags, Floats, Indices
from radio.earth import GEOD
from radio.p1546 import EFFECTIVE_EARTH_RADIUS_KM

NOISE_FIGURE_DB = 5  # our assumption for a base station's receiver
_THERMAL_NOISE_DBM_PER_MHZ = -114  # kT at 290 K
# An isotropic antenna receives E - 20 log10(f in MHz) - 77.2 dBm (from ITU-R P.525).
_FIELD_TO_POWER_DB = 77.2
_SECTOR_GAIN_DEG2 = 31000  # ITU-R F.1336: a sector's gain is this over its two beamwidths
_UNKNOWN_GAIN_DBI = 18
_LOWEST_RECEIVER_M = 1  # that P.1546 allows


@dataclass(frozen=True, slots=True)
class Exposure:
    """One cell of ours inside the reach of one of theirs."""

    number: int  # in the list of our cells
    distance_km: float
    field_dbuvm: float  # of their whole block, at our antenna's height
    # None where our cell does not listen while theirs sends: the two are synchronised, or FDD.
    noise_rise_db: float | None
    mismatch: bool  # one of the two is synchronised, and the other is not


@dataclass(frozen=True)
class _Arrivals:
    """Their cell's field at our antennas inside its reach, and where it comes from."""

    ours: Indices
    distance_km: Floats
    field_dbuvm: Floats
    azimuth_deg: Floats
    elevation_deg: Floats


class OurCells:
    def __init__(self, cells: Sequence[CellData], context: Context) -> None:
        self.cells, self._context = cells, context
        rows = [(cell.latitude, cell.longitude, cell.height_m, *cell.block_mhz) for cell in cells]
        table = np.array(rows).reshape(-1, 5).T.copy()
        self._latitudes, self._longitudes, self._heights_m, self._low_mhz, self._high_mhz = table
        self._synchronised = [self._is_synchronised(cell) for cell in cells]
        self._antennas: dict[int, list[tuple[float, Emission | None]]] = {}

    def overlapping(self, theirs: CellData) -> Indices:
        """The numbers of our cells whose block overlaps that of theirs."""
        low_mhz, high_mhz = theirs.block_mhz
        return np.flatnonzero((self._low_mhz < high_mhz) & (low_mhz < self._high_mhz))

    def exposures(self, their_cells: Sequence[CellData]) -> list[list[Exposure]]:
        """For each of their cells, ours inside its reach, worst first.

        Several are taken at once, since an antenna's gain in many directions costs as much as
        in one.
        """
        if not their_cells:
            return []
        arrivals = [self._arrivals(theirs) for theirs in their_cells]
        ours = np.concatenate([each.ours for each in arrivals])
        azimuth_deg = np.concatenate([each.azimuth_deg for each in arrivals])
        elevation_deg = np.concatenate([each.elevation_deg for each in arrivals])
        gains_dbi = np.empty(len(ours))
        for number in np.unique(ours).tolist():
            its: Flags = ours == number
            gains_dbi[its] = self._gain_dbi(number, azimuth_deg[its], elevation_deg[its])
        ends = np.cumsum([len(each.ours) for each in arrivals])
        return list(map(self._exposures, their_cells, arrivals, np.split(gains_dbi, ends[:-1])))

    def _arrivals(self, theirs: CellData) -> _Arrivals:
        standing, ours = standing_of(theirs, self._context), self.overlapping(theirs)
        nothing = _Arrivals(ours[:0], *np.empty((4, 0)))
        if standing is None or not len(ours):
            return nothing
        radiation = Radiation(theirs, standing, self._context)
        places = self._latitudes[ours] + 1j * self._longitudes[ours]
        sites, site_of = np.unique(places, return_inverse=True)
        at_sites_db = radiation.excess_db(radiation.paths_to(sites.real.copy(), sites.imag.copy()))
        ours = ours[at_sites_db[0, site_of] > 0]
        if not len(ours):
            return nothing
        latitudes, longitudes = self._latitudes[ours], self._longitudes[ours]
        heights_m = np.maximum(self._heights_m[ours], _LOWEST_RECEIVER_M)
        fan = replace(radiation.paths_to(latitudes, longitudes), receiver_height_m=heights_m)
        field_dbuvm, leaving_deg = radiation.field_dbuvm(fan)
        mast = np.full(len(ours), theirs.longitude), np.full(len(ours), theirs.latitude)
        # The two ends' horizons differ by the angle that the path spans at the Earth's centre.
        arriving_deg = -leaving_deg - np.degrees(fan.distance_km / EFFECTIVE_EARTH_RADIUS_KM)
        azimuth_deg = GEOD.inv(longitudes, latitudes, *mast)[0]
        return _Arrivals(ours, fan.distance_km, field_dbuvm, azimuth_deg, arriving_deg)

    def _exposures(self, theirs: CellData, at: _Arrivals, gains_dbi: Floats) -> list[Exposure]:
        """Their power is spread evenly over their block, and so compared with noise per MHz."""
        power_dbm = at.field_dbuvm - 20 * log10(theirs.frequency_mhz) - _FIELD_TO_POWER_DB
        per_mhz_dbm = power_dbm + gains_dbi - 10 * log10(theirs.bandwidth_mhz)
        over_noise_db = per_mhz_dbm - (_THERMAL_NOISE_DBM_PER_MHZ + NOISE_FIGURE_DB)
        rises_db = 10 * np.log10(1 + 10 ** (over_noise_db / 10))
        synchronised = self._is_synchronised(theirs)
        is_tdd = self._context.arrangement_for(theirs).duplex == "TDD"
        found = []
        columns = (
            column.tolist() for column in (at.ours, at.distance_km, at.field_dbuvm, rises_db)
        )
        for number, distance_km, field_dbuvm, rise_db in zip(*columns, strict=True):
            listens = is_tdd and not (synchronised and self._synchronised[number])
            found.append(
                Exposure(
                    number=number,
                    distance_km=distance_km,
                    field_dbuvm=field_dbuvm,
                    noise_rise_db=rise_db if listens else None,
                    mismatch=synchronised != self._synchronised[number],
                )
            )
        return sorted(found, key=lambda each: worst_first(each.noise_rise_db, each.field_dbuvm))

    def _is_synchronised(self, cell: CellData) -> bool:
        return own_regime(cell, self._context.arrangement_for(cell)) == "synchronised"

    def _gain_dbi(self, number: int, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Of our antenna. One that may or may not be an AAS is taken the way that receives more."""
        if number not in self._antennas:
            self._antennas[number] = _antennas_of(self.cells[number], self._context)
        gains_dbi = [
            peak_dbi + emission.antenna.gain_db(azimuth_deg, elevation_deg)
            if emission
            else np.full(len(azimuth_deg), peak_dbi)
            for peak_dbi, emission in self._antennas[number]
        ]
        highest: Floats = np.max(gains_dbi, axis=0)
        return highest


def worst_first(noise_rise_db: float | None, field_dbuvm: float) -> tuple[float, float]:
    """A key to sort by: the greatest rise of the noise floor, and then the strongest field."""
    return -(noise_rise_db or 0), -field_dbuvm


def _antennas_of(cell: CellData, context: Context) -> list[tuple[float, Emission | None]]:
    """Each with its peak gain. If a cell's pattern is lost, the peak counts in every direction."""
    try:
        pattern = pattern_of(cell, context)
        emissions = [emissions_of(cell, context, aas=aas)[0] for aas in ways(cell)]
    except CheckError:
        return [(_UNKNOWN_GAIN_DBI if cell.gain_dbi is None else cell.gain_dbi, None)]
    stated_dbi = pattern.gain_dbi if pattern and cell.gain_dbi is None else cell.gain_dbi
    return [(_peak_dbi(each) if stated_dbi is None else stated_dbi, each) for each in emissions]


def _peak_dbi(emission: Emission) -> float:
    antenna = emission.antenna.unturned
    if isinstance(antenna, Panel):
        return peak_gain_dbi(*antenna.array)
    if isinstance(antenna, Sector):
        return 10 * log10(_SECTOR_GAIN_DEG2 / (antenna.h_beamwidth_deg * antenna.v_beamwidth_deg))
    return _UNKNOWN_GAIN_DBI
