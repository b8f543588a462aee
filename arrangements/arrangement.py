"""An arrangement as data. Every figure comes from its TOML file; none is in code."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any, Literal

from arrangements import spans
from arrangements.cells import TECHNOLOGIES, CellData
from arrangements.errors import ArrangementError as ArrangementError
from arrangements.geofiles import GeoFiles
from arrangements.geofiles import Lines as Lines
from arrangements.levels import CellKind
from arrangements.levels import Level as Level
from arrangements.levels import LineName as LineName
from arrangements.levels import Regime as Regime
from arrangements.levels import Signal as Signal
from arrangements.spans import Span

if TYPE_CHECKING:
    from arrangements.geography import Geography

_SSB_SUBCARRIER_KHZ = 30  # as a cell's `ssb_eirp_dbm` is stated


@dataclass(frozen=True)
class Party:
    code: str
    country: str
    administration: str
    territory: str
    pci_sets: tuple[str, ...]
    blocks_mhz: tuple[Span, ...] = ()  # its preferential blocks


@dataclass(frozen=True)
class Periods:
    reply_days: int
    after_reminder_days: int
    staff_warning_days: int
    incoming_warning_days: tuple[int, ...] = (15, 5)
    silence: Literal["consent", "nothing"] = "consent"  # what it means once the periods are over


@dataclass(frozen=True)
class PciPlan:
    sets: tuple[str, ...]
    set_size: int
    highest: dict[str, int]  # by technology; one that is not here has no PCI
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
class EvidenceLimits:
    height_m: float
    min_points: int
    min_spread_m: float
    height_tolerance_m: float
    max_distance_m: float
    agreed: bool = True  # False where the text has no such rule, and all are our choice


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
    band_mhz: Span  # the outer edges; `ranges_mhz` leaves out the gaps
    reference_bandwidth_mhz: float
    parties: dict[str, Party]
    periods: Periods
    pci: PciPlan | None
    synchronised: Synchronisation | None
    prediction: Prediction
    lines: Lines
    evidence: EvidenceLimits
    clauses: dict[str, str]  # has every topic, with "" where the file gives no clause
    levels: tuple[Level, ...]
    credits: tuple[str, ...]
    geo_files: GeoFiles = field(repr=False)
    doubts: DoubtLimits = field(default_factory=DoubtLimits)
    gaps_mhz: tuple[Span, ...] = ()  # between the ranges of a band that has several
    duplex: Literal["TDD", "FDD"] = "TDD"
    in_force_until: date | None = None  # its last day

    def __hash__(self) -> int:
        return hash((self.key, self.version))

    def __getstate__(self) -> dict[str, Any]:
        """Another process parses the geography afresh, as its indexes do not travel."""
        return {name: value for name, value in vars(self).items() if name != "geography"}

    def other_party(self, code: str) -> Party:
        if code not in self.parties:
            raise KeyError(f"{code} is not a Party to {self.title}")
        return next(party for party in self.parties.values() if party.code != code)

    @cached_property
    def ranges_mhz(self) -> tuple[Span, ...]:
        """The band, lowest range first. For FDD, where the base station transmits."""
        edges = [self.band_mhz[0], *(edge for gap in self.gaps_mhz for edge in gap)]
        return tuple(zip(edges[::2], [*edges[1::2], self.band_mhz[1]], strict=True))

    @property
    def band_text(self) -> str:
        return spans.in_words(self.ranges_mhz, "–")

    @cached_property
    def technologies(self) -> tuple[str, ...]:
        """Those that it covers: all, except that a text with a TDD frame is about LTE and NR.

        Such a text covers GSM or UMTS too if one of its rows names them.
        """
        named = {"LTE", "NR", *(name for row in self.levels for name in row.technologies)}
        return tuple(name for name in TECHNOLOGIES if name in named or not self.synchronised)

    def covers(self, cell: CellData) -> bool:
        """By its technology and its whole block, wherever the site is."""
        return cell.technology in self.technologies and spans.holds(self.ranges_mhz, cell.block_mhz)

    def shared_mhz(self, block_mhz: Span) -> float:
        """How much of the block lies in one range of the band; 0 or less if none of it does."""
        return spans.shared_mhz(self.ranges_mhz, block_mhz)

    def levels_of(self, kind: CellKind) -> list[Level]:
        """Every row whose conditions all fit a cell is one of its tests."""
        return [row for row in self.levels if row.fits(kind)]

    def cell_kinds(self) -> Iterator[CellKind]:
        """Every kind of cell that the band can hold."""
        parties, frame, plan = self.parties.values(), self.synchronised, self.pci
        has_sets = any(party.pci_sets for party in parties)
        blocks = [True, False] if any(party.blocks_mhz for party in parties) else [False]
        for technology in self.technologies:
            regimes: list[Regime | None] = ["unsynchronised"] if frame else [None]
            if frame and technology in frame.technologies:
                regimes.append("synchronised")
            pcis = [True, False] if has_sets and plan and technology in plan.highest else [False]
            for regime, pci, block, aligned in product(regimes, pcis, blocks, (True, False)):
                yield CellKind(technology, regime, pci, block, aligned)

    def inside_km_of(self, row: Level) -> float | None:
        """How far beyond the border the row's line lies; None for the border itself."""
        return None if row.line == "border" else row.inside_km or self.lines.inside_km

    @property
    def inside_lines_km(self) -> list[float]:
        """The inside lines that its rows test, nearest first."""
        return sorted({km for row in self.levels if (km := self.inside_km_of(row))})

    def line_title(self, line: LineName, inside_km: float | None = None) -> str:
        return "border" if line == "border" else f"{inside_km or self.lines.inside_km:g} km line"

    @property
    def inside_lines_title(self) -> str:
        """For a map's legend, such as "6 km line" or "6 and 15 km lines"."""
        distances = [f"{km:g}" for km in self.inside_lines_km]
        if len(distances) < 2:
            return self.line_title("inside", *self.inside_lines_km)
        return f"{', '.join(distances[:-1])} and {distances[-1]} km lines"

    def cite(self, topic: str) -> str:
        """The clause in brackets, after a space; nothing if the file gives none."""
        return f" ({clause})" if (clause := self.clauses.get(topic)) else ""

    @property
    def legal_basis(self) -> dict[str, str]:
        """By topic, for a letter: "clause 3.2 of the <title>", or "the <title>" with no clause."""
        return {
            topic: f"clause {clause} of the {self.title}" if clause else f"the {self.title}"
            for topic, clause in self.clauses.items()
        }

    @property
    def ssb_subcarrier_khz(self) -> float:
        """The bandwidth that the SSB levels are for."""
        return self.synchronised.scs_khz if self.synchronised else _SSB_SUBCARRIER_KHZ

    @property
    def border_version(self) -> str:
        """A digest of the border, the territories and the sea."""
        return self.geo_files.digest

    @cached_property
    def geography(self) -> "Geography":
        """Parsed on first use, then shared by every arrangement with the same files and lines."""
        # Imported here so that a command that draws no line does not wait for shapely and pyproj.
        from arrangements.geography import geography_of

        territories = tuple((party.code, party.territory) for party in self.parties.values())
        return geography_of(self.geo_files, self.lines, territories)

    def levels_for(self, regime: Regime | None, *, preferential: bool) -> list[Level]:
        """Deprecated: use `levels_of`, which knows of every condition."""
        pci = "preferential" if preferential else "non-preferential"
        rows = (row for row in self.levels if row.regime in (None, regime))
        return [row for row in rows if row.pci in ("any", pci)]
