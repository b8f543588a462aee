"""One test: a signal's strongest point on a line, against its level."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.emissions import Emission, emissions_of
from arrangements.limits import Limit, limits_for
from arrangements.regime import RegimeStanding
from arrangements.results import Finding, PartResult, Term, TestResult
from arrangements.surveys import parts_of, reaches_gap, search_coverage_of
from radio.aas import Panel
from radio.arrays import Indices
from radio.coverage import REFERENCE_EIRP_DBM, LineCoverage, Spot

_TO_REFERENCE = Term("To e.r.p. relative to 1 kW", -REFERENCE_EIRP_DBM)


@dataclass(frozen=True)
class Trial:
    emission: Emission
    coverage: LineCoverage
    worst_samples: Indices
    result: TestResult
    findings: list[Finding]
    examined: Indices = field(default_factory=lambda: np.empty(0, np.intp))  # over terrain

    @property
    def gain_db(self) -> float:
        """The antenna's gain towards the worst point, relative to its peak."""
        direction = np.array([self.result.azimuth_deg]), np.array([self.result.elevation_deg])
        return float(self.emission.antenna.gain_db(*direction)[0])

    def could_fail_with(self, gain_db: float) -> bool:
        """False if the test holds even with this gain, relative to the peak, in every direction."""
        return self.coverage.ceiling_dbuvm + gain_db > self._allowed_dbuvm

    @property
    def steepest_failure_deg(self) -> float:
        """No point further below the horizon than this can fail, however the antenna is aimed."""
        return self.coverage.steepest_over_deg(self._allowed_dbuvm)

    @property
    def all_over_terrain(self) -> bool:
        used = self.coverage.reception(self.examined).terrain_used
        return bool(len(used) and used.all())

    def without_terrain_within(self, room_db: float) -> Indices:
        """The samples that the terrain model lacks, of those that come this close to the level."""
        floor_dbuvm = self._allowed_dbuvm - room_db
        return self.coverage.without_terrain_over(self.emission.antenna, self.examined, floor_dbuvm)

    @property
    def _allowed_dbuvm(self) -> float:
        return _for_1_kw(self.result.limit_dbuvm, self.emission)


def trials_of(
    cell: CellData, standing: RegimeStanding, context: Context, *, aas: bool
) -> list[Trial]:
    """Deprecated: `trials_for` takes the emissions of any reading."""
    return trials_for(cell, standing, context, emissions_of(cell, context, aas=aas))


def trials_for(
    cell: CellData, standing: RegimeStanding, context: Context, emissions: Iterable[Emission]
) -> list[Trial]:
    return [
        _trial(cell, standing, context, emission, limit)
        for emission in emissions
        for limit in limits_for(cell, standing, emission)
    ]


def least_margin_db(trials: Iterable[Trial]) -> float:
    return min(trial.result.margin_db for trial in trials)


def failing_margin_db(
    cell: CellData,
    standing: RegimeStanding,
    context: Context,
    emission: Emission,
    limit: Limit,
    *,
    across_gap: bool = False,
) -> float | None:
    """A test's margin if it fails. One that holds is ruled out at a fraction of a trial's cost."""
    antenna, allowed_dbuvm = emission.antenna, _for_1_kw(limit.dbuvm, emission)
    if not across_gap:
        coverage = search_coverage_of(cell, standing, limit.line, antenna, context, limit.inside_km)
    elif limit.line == "inside" and reaches_gap(
        cell, standing, antenna, context, allowed_dbuvm, limit.inside_km
    ):
        coverage = search_coverage_of(cell, standing, "gap", antenna, context, limit.inside_km)
    else:
        return None
    field_dbuvm = coverage.highest_over(antenna, allowed_dbuvm)
    if field_dbuvm is None:
        return None
    margin_db = limit.margin_db(field_dbuvm + emission.eirp_dbm - REFERENCE_EIRP_DBM)
    return margin_db if margin_db < 0 else None


def _for_1_kw(field_dbuvm: float, emission: Emission) -> float:
    """A field of this emission, as it would be for the 1 kW e.r.p. that a coverage is made for."""
    return field_dbuvm - emission.eirp_dbm + REFERENCE_EIRP_DBM


def _trial(
    cell: CellData, standing: RegimeStanding, context: Context, emission: Emission, limit: Limit
) -> Trial:
    coverage = search_coverage_of(
        cell, standing, limit.line, emission.antenna, context, limit.inside_km
    )
    # Only the border's parts have results of their own.
    peaks, examined = coverage.peaks(emission.antenna, of_each=limit.line == "border")
    result = _result(standing, emission, limit, coverage.spots(emission.antenna, peaks))
    samples = np.array([peak.ray for peak in peaks])
    findings = (
        [] if context.terrain is None else _terrain_gaps(standing, result, coverage, examined)
    )
    return Trial(emission, coverage, samples, result, findings, examined)


def _result(
    standing: RegimeStanding, emission: Emission, limit: Limit, spots: list[Spot]
) -> TestResult:
    """From the strongest spot of the line, or of each part of the border."""
    antenna, power_db = emission.antenna, emission.eirp_dbm - REFERENCE_EIRP_DBM
    fields_dbuvm = [spot.field_dbuvm + power_db + spot.gain_db for spot in spots]
    field_dbuvm = max(fields_dbuvm)
    worst = spots[fields_dbuvm.index(field_dbuvm)]
    named = parts_of(standing, "border") if limit.line == "border" else ()
    parts = tuple(
        PartResult(
            part=part.name,
            field_dbuvm=part_dbuvm,
            margin_db=limit.margin_db(part_dbuvm),
            latitude=spot.latitude,
            longitude=spot.longitude,
            distance_km=spot.distance_km,
        )
        for part, spot, part_dbuvm in zip(named, spots, fields_dbuvm, strict=bool(named))
    )
    pointed = None
    if isinstance(panel := antenna.unturned, Panel):
        facing = replace(panel, azimuth_deg=None) if antenna.azimuth_deg is None else panel
        direction = np.array([[worst.azimuth_deg], [worst.elevation_deg]])
        pointed = worst.field_dbuvm + power_db + float(facing.pointed_gain_db(*direction)[0])
    signal = "SSB" if emission.signal == "ssb" else "Median field" if emission.aas else "Mean field"
    return TestResult(
        line=limit.line,
        inside_km=limit.inside_km,
        signal=emission.signal,
        title=f"{signal} at the {standing.arrangement.line_title(limit.line, limit.inside_km)}",
        aas=emission.aas,
        field_dbuvm=field_dbuvm,
        limit_dbuvm=limit.dbuvm,
        margin_db=limit.margin_db(field_dbuvm),
        latitude=worst.latitude,
        longitude=worst.longitude,
        clause=limit.clause,
        level_terms=limit.terms,
        budget=_budget(standing, emission, worst),
        distance_km=worst.distance_km,
        azimuth_deg=worst.azimuth_deg % 360,
        elevation_deg=worst.elevation_deg,
        chainage_km=worst.chainage_km,
        sea_share=worst.sea_share,
        receiver_on_sea=worst.on_sea > 0.5,
        effective_height_m=worst.effective_height_m,
        terrain_used=bool(worst.terrain_used),
        parts=parts,
        pointed_beam_dbuvm=pointed,
        agreement=limit.agreement,
        limit_without_agreement_dbuvm=limit.without_agreement_dbuvm,
    )


def _budget(standing: RegimeStanding, emission: Emission, spot: Spot) -> tuple[Term, ...]:
    settings = standing.arrangement.prediction
    path = {
        f"P.1546 curves for 1 kW, {settings.time_percent:g} % of time": spot.curves_dbuvm,
        f"Receiver at {settings.receiver_height_m:g} m": spot.receiver_db,
    }
    if spot.terrain_used:
        path["Terrain clearance at the receiver"] = spot.clearance_db
        path["Tropospheric scatter"] = spot.scatter_db
    rest = "Slope, path under 1 km and free-space limit"
    if settings.location_percent != 50:
        rest = f"{settings.location_percent:g} % of locations; {rest.lower()}"
    path[rest] = spot.field_dbuvm - sum(path.values())
    power = "SSB e.i.r.p. per subcarrier" if emission.signal == "ssb" else "Peak e.i.r.p."
    return (
        Term(f"{power} (dBm)", emission.eirp_dbm),
        _TO_REFERENCE,
        Term(f"Antenna towards the point: {emission.antenna_name}", spot.gain_db),
        *(Term(label, value_db) for label, value_db in path.items()),
    )


def _terrain_gaps(
    standing: RegimeStanding, result: TestResult, coverage: LineCoverage, examined: Indices
) -> list[Finding]:
    """Names the paths that fell back to the prediction without terrain."""
    bare = examined[coverage.reception(examined).terrain_used == 0]
    if not len(bare):
        return []
    line = standing.arrangement.line_title(result.line, result.inside_km)
    which = f"any path to the {line}"
    if len(bare) < len(examined):
        first_km, last_km = coverage.track.locate(bare[[0, -1]])[2]
        which = f"some paths to the {line} between its km {first_km:.0f} and km {last_km:.0f}"
    text = f"The terrain model does not cover {which}, so the default prediction stands in."
    if not result.terrain_used:
        place = f"{result.latitude:.5f}, {result.longitude:.5f}"
        text += f" The worst point, {place}, is predicted without terrain."
    return [Finding("terrain_missing", "info" if result.terrain_used else "warning", text)]
