"""Writes ITU T12 notices. A key whose value is not known is left out, never invented."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import TYPE_CHECKING
from urllib.parse import quote

import numpy as np
from anyascii import anyascii

from arrangements.cells import COLUMNS, CellData
from stations.files.notices import EMISSION_CLASSES, Notice, group_sectors
from stations.files.problems import printable
from stations.files.writer import plain_text

if TYPE_CHECKING:
    from radio.terrain import Terrain

_MAX_REF_ID = 20
_MAX_SITE_NAME = 30
# The ITU's codes: horizontal, vertical, slant right and left, circular right and left, dual, mixed.
_POLARISATIONS = ("H", "V", "SR", "SL", "CR", "CL", "D", "M")

Keys = dict[str, object]


def write_notices(
    notices: Sequence[Notice],
    *,
    administration: str,
    sent_on: date,
    email: str,
    terrain: "Terrain | None" = None,
) -> bytes:
    """`terrain` gives the altitude of a site that states none."""
    head: Keys = {
        "t_char_set": "ISO-8859-1",
        "t_adm": administration,
        "t_d_sent": sent_on.isoformat(),
        "t_email_addr": email,
    }
    lines = _section("HEAD", head)
    for notice in notices:
        lines += _notice(notice, administration, terrain)
    lines += _section("TAIL", {"t_num_notices": len(notices)})
    return "".join(f"{line}\r\n" for line in lines).encode("latin-1")


def _notice(notice: Notice, country: str, terrain: "Terrain | None") -> list[str]:
    _hold_rules(notice)
    keys: Keys = {
        "t_notice_type": "T12",
        "t_fragment": "NTFD_RR",
        "t_prov": "RR11.2",
        "t_action": notice.action,
        "t_adm_ref_id": notice.ref_id,
    }
    if notice.action != "ADD":
        keys["t_trg_adm_ref_id"] = notice.target_ref_id
    if notice.cells:
        keys |= _station_keys(notice.cells, country, terrain)
    inner = [_line("t_remarks", remark) for remark in notice.remarks]
    for number, cell in enumerate(notice.cells, 1):
        inner.append(f"t_remarks=Antenna {number}: {_facts(cell)}")
    for cell in notice.cells:
        area: Keys = {"t_geo_type": "CIRCLE", **_place(cell), "t_radius": cell.radius_km}
        inner += _section("ANTENNA", _antenna_keys(cell), _section("RX_STATION", area))
    return _section("NOTICE", keys, inner)


def _hold_rules(notice: Notice) -> None:
    for ref_id in [notice.ref_id] + [notice.target_ref_id] * (notice.action != "ADD"):
        if not 0 < len(_latin_1(ref_id)) <= _MAX_REF_ID:
            raise ValueError(
                f"{notice.action} needs identifiers of 1 to {_MAX_REF_ID} characters: {ref_id!r}"
            )
    groups = len(group_sectors(notice.cells))
    if groups > 1 or (not groups and notice.action in ("ADD", "MODIFY")):
        raise ValueError(f"Notice {notice.ref_id} must hold the sectors of one site and block")


def _station_keys(cells: Sequence[CellData], country: str, terrain: "Terrain | None") -> Keys:
    first = cells[0]
    return {
        "t_freq_assgn": first.frequency_mhz,
        "t_bdwdth_cde": _bandwidth_code(first.bandwidth_mhz),
        "t_emi_cls": EMISSION_CLASSES[first.technology],
        "t_stn_cls": "FB",
        "t_nat_srv": "CP",
        "t_d_inuse": min((cell.in_service for cell in cells if cell.in_service), default=None),
        "t_site_name": _latin_1(first.site)[:_MAX_SITE_NAME],
        "t_ctry": country,
        **_place(first),
        "t_site_alt": _altitude_m(cells, terrain),
        "t_op_hh_fr": "00:00",
        "t_op_hh_to": "24:00",
        "t_addr_code": "A",
    }


def _altitude_m(cells: Sequence[CellData], terrain: "Terrain | None") -> int | None:
    """The ground's height above the sea in whole metres: as stated, or else from the model."""
    stated_m = [cell.site_altitude_m for cell in cells if cell.site_altitude_m is not None]
    if stated_m:
        return math.floor(stated_m[0] + 0.5)
    if terrain is None:
        return None
    (ground_m,) = terrain.heights_m(np.array([cells[0].latitude]), np.array([cells[0].longitude]))
    return None if math.isnan(ground_m) else math.floor(ground_m + 0.5)


def _antenna_keys(cell: CellData) -> Keys:
    eirp_dbw = cell.eirp_dbm - 30
    tilts = [t for t in (cell.mechanical_tilt_deg, cell.electrical_tilt_deg) if t is not None]
    keys: Keys = {
        "t_pwr_xyz": "Y",
        "t_pwr_dbw": _rounded(eirp_dbw),
        "t_pwr_eiv": "I",
        "t_pwr_ant": None if cell.gain_dbi is None else _rounded(eirp_dbw - cell.gain_dbi),
        "t_gain_max": cell.gain_dbi,
        "t_gain_type": "I",
        "t_ant_dir": "ND" if cell.azimuth_deg is None else "D",
    }
    if cell.azimuth_deg is not None:
        keys |= {"t_azm_max_e": cell.azimuth_deg % 360, "t_bmwdth": cell.h_beamwidth_deg}
    return keys | {
        "t_elev": _rounded(-sum(tilts)) if tilts else None,
        "t_hgt_agl": int(cell.height_m + 0.5),
        "t_polar": _polarisation_code(cell.polarisation),
    }


def _facts(cell: CellData) -> str:
    """All that no key holds exactly. Escaped as in a URL, so that names come back unchanged."""
    held = {"frequency_mhz", "gain_dbi", "radius_km"}
    if cell.azimuth_deg not in (None, 360):
        held |= {"azimuth_deg", "h_beamwidth_deg"}
    texts = {name: plain_text(getattr(cell, name)) for name in COLUMNS if name not in held}
    return "; ".join(f"{name}={_escaped(text)}" for name, text in texts.items() if text)


def _escaped(text: str) -> str:
    return "".join(
        char if char <= "\xff" and char.isprintable() and char not in "%;=<>" else quote(char)
        for char in text
    )


def _polarisation_code(text: str) -> str:
    code = text.upper()
    if code in _POLARISATIONS or not code:
        return code
    if code in ("HORIZONTAL", "VERTICAL"):
        return code[0]
    dual = ("X", "CROSS", "DUAL", "±", "+/-", "+-", "+45/-45", "-45/+45")
    return "D" if code.startswith(dual) else {"+45": "SR", "-45": "SL"}.get(code.rstrip("°"), "")


def _bandwidth_code(bandwidth_mhz: float) -> str:
    """Three digits, with the unit's letter for the decimal point (Radio Regulations, App. 1)."""
    mantissa, exponent = f"{bandwidth_mhz * 1e6 * (1 + 1e-12):.2e}".split("e")  # halves go up
    digits, (unit, point) = mantissa.replace(".", ""), divmod(int(exponent), 3)
    return digits[: point + 1] + "HKMG"[unit] + digits[point + 1 :]


def _place(cell: CellData) -> Keys:
    return {"t_long": _sexagesimal(cell.longitude, 3), "t_lat": _sexagesimal(cell.latitude, 2)}


def _sexagesimal(angle_deg: float, width: int) -> str:
    minutes, seconds = divmod(round(abs(angle_deg) * 3600), 60)
    degrees, minutes = divmod(minutes, 60)
    return f"{'-' if angle_deg < 0 else '+'}{degrees:0{width}}{minutes:02}{seconds:02}"


def _rounded(value: float) -> float:
    return round(value, 2) + 0.0  # no "-0"


def _section(name: str, keys: Keys, inner: Iterable[str] = ()) -> list[str]:
    lines = {key: _line(key, value) for key, value in keys.items()}
    known = [line for key, line in lines.items() if line != f"{key}="]
    return [f"<{name}>", *known, *inner, f"</{name}>"]


def _line(key: str, value: object) -> str:
    return f"{key}={_latin_1(plain_text(value))}"


def _latin_1(text: str) -> str:
    """On one line, so that a name cannot add a key."""
    spelled = "".join(char if char <= "\xff" else anyascii(char) for char in " ".join(text.split()))
    return printable(spelled).strip()
