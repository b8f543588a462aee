"""An arrangement as data. Every figure comes from its TOML file; none is in code."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from arrangements.geofiles import GeoFiles

if TYPE_CHECKING:
    from arrangements.geography import Geography

Regime = Literal["synchronised", "unsynchronised"]
LineName = Literal["border", "inside"]
Signal = Literal["data", "ssb"]


class ArrangementError(ValueError):
    """An arrangement's files cannot be used. The message names the file and the key."""


@dataclass(frozen=True)
class Party:
    code: str
    country: str
    administration: str
    territory: str
    pci_sets: tuple[str, ...]


@dataclass(frozen=True)
class Periods:
    reply_days: int
    after_reminder_days: int
    staff_warning_days: int
    incoming_warning_days: tuple[int, ...] = (15, 5)


@dataclass(frozen=True)
class PciPlan:
    sets: tuple[str, ...]
    set_size: int
    highest: dict[str, int]
    binding_for: tuple[str, ...]

    def set_of(self, pci: int) -> str:
        return self.sets[pci // self.set_size % len(self.sets)]


@dataclass(frozen=True)
class Synchronisation:
    technologies: tuple[str, ...]
    band_mhz: tuple[float, float]
    slot_pattern: str
    special_slot: str
    scs_khz: float
    clock_tolerance_us: float


@dataclass(frozen=True)
class Prediction:
    receiver_height_m: float
    time_percent: float
    location_percent: float
    sea_type: str
    land_receiver: str
    receiver_clutter_m: float
    marginal_db: float
    aas_radius_km: float


@dataclass(frozen=True)
class Lines:
    inside_km: float
    include_sea: bool
    border_area_km: float


@dataclass(frozen=True)
class EvidenceLimits:
    height_m: float
    min_points: int
    min_spread_m: float
    height_tolerance_m: float
    max_distance_m: float


@dataclass(frozen=True)
class DoubtLimits:
    """When an input is doubted. All are our choice; a file's `[doubts]` may replace any."""

    least_effective_height_share: float = 0.5  # of the height above ground
    high_effective_height_share: float = 1.75
    pattern_tilt_deg: float = 1
    pattern_frequency_percent: float = 20
    narrowest_aas_pattern_deg: float = 30
    large_radius_km: float = 8
    small_radius_km: float = 0.4
    small_panel_dbi: float = 23
    panel_over_gain_db: float = 1.5
    narrow_sector_deg: float = 33
    wide_sector_deg: float = 90
    wide_vertical_beam_deg: float = 12
    most_electrical_tilt_deg: float = 10
    most_mechanical_tilt_deg: float = 6
    third_country_km: float = 30


@dataclass(frozen=True)
class Level:
    """One row of the tables of levels, in dBµV/m."""

    regime: Regime
    pci: Literal["any", "preferential", "non-preferential"]
    line: LineName
    non_aas: float
    aas: float
    ssb_single: float
    ssb_multi: float
    clause: str


@dataclass(frozen=True, kw_only=True)
class Arrangement:
    key: str
    version: str
    title: str
    full_title: str
    signed_at: str
    in_force_from: date
    notice_months: int
    time_zone: str
    band_mhz: tuple[float, float]
    reference_bandwidth_mhz: float
    parties: dict[str, Party]
    periods: Periods
    pci: PciPlan
    synchronised: Synchronisation
    prediction: Prediction
    lines: Lines
    evidence: EvidenceLimits
    clauses: dict[str, str]
    levels: tuple[Level, ...]
    credits: tuple[str, ...]
    geo_files: GeoFiles = field(repr=False)
    doubts: DoubtLimits = field(default_factory=DoubtLimits)

    def __hash__(self) -> int:
        return hash((self.key, self.version))

    def __getstate__(self) -> dict[str, Any]:
        """Another process parses the geography afresh, as its indexes do not travel."""
        return {name: value for name, value in vars(self).items() if name != "geography"}

    def other_party(self, code: str) -> Party:
        if code not in self.parties:
            raise KeyError(f"{code} is not a Party to {self.title}")
        return next(party for party in self.parties.values() if party.code != code)

    def levels_for(self, regime: Regime, *, preferential: bool) -> list[Level]:
        pci = "preferential" if preferential else "non-preferential"
        return [row for row in self.levels if row.regime == regime and row.pci in ("any", pci)]

    def line_title(self, line: LineName) -> str:
        return "border" if line == "border" else f"{self.lines.inside_km:g} km line"

    @property
    def border_version(self) -> str:
        """A digest of the border, the territories and the sea."""
        return self.geo_files.digest

    @cached_property
    def geography(self) -> "Geography":
        """Parsed on first use, then shared by every arrangement with the same files and lines."""
        from arrangements.geography import geography_of

        territories = tuple((party.code, party.territory) for party in self.parties.values())
        return geography_of(self.geo_files, self.lines, territories)
