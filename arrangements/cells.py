"""One cell as the station file states it. `None` and the empty string mean "not stated"."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Literal, Self, get_args

Technology = Literal["GSM", "UMTS", "LTE", "NR"]
TECHNOLOGIES: tuple[Technology, ...] = get_args(Technology)
GSM_CARRIER_MHZ = 0.2


def block_of(frequency_mhz: float, bandwidth_mhz: float) -> tuple[float, float]:
    """Rounded to the hertz, so that a block on a band's edge is not pushed out by a float."""
    half = bandwidth_mhz / 2
    return round(frequency_mhz - half, 6), round(frequency_mhz + half, 6)


@dataclass(frozen=True, slots=True, kw_only=True)
class CellData:
    site: str
    cell: str
    operator: str = ""
    latitude: float
    longitude: float
    technology: Technology
    frequency_mhz: float
    bandwidth_mhz: float
    pci: int | None = None
    synchronised: bool | None = None
    slot_pattern: str = ""
    special_slot: str = ""
    scs_khz: float | None = None
    clock_offset_us: float | None = None
    aas: bool | None = None
    height_m: float
    effective_height_m: float | None = None
    eirp_dbm: float
    azimuth_deg: float | None = None
    h_beamwidth_deg: float | None = None
    v_beamwidth_deg: float | None = None
    gain_dbi: float | None = None
    polarisation: str = ""
    mechanical_tilt_deg: float | None = None
    electrical_tilt_deg: float | None = None
    pattern: str = ""
    ssb_eirp_dbm: float | None = None
    ssb_beams: Literal["single", "multi", ""] = ""
    ssb_frequency_mhz: float | None = None
    radius_km: float | None = None
    in_service: date | None = None
    site_altitude_m: float | None = None  # of the ground, above sea level
    aas_rows: int | None = None
    aas_columns: int | None = None
    ssb_pattern: str = ""
    aligned: bool | None = None  # its centre frequency is that of a network on the other side

    @property
    def block_mhz(self) -> tuple[float, float]:
        return block_of(self.frequency_mhz, self.bandwidth_mhz)

    def to_dict(self) -> dict[str, Any]:
        """The cell as JSON values, under the canonical column names."""
        values = {name: getattr(self, name) for name in COLUMNS}
        return values | {"in_service": self.in_service and self.in_service.isoformat()}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        day = values.get("in_service")
        parsed: dict[str, Any] = {"in_service": date.fromisoformat(day) if day else None}
        return cls(**(values | parsed))


COLUMNS = tuple(field.name for field in fields(CellData))
