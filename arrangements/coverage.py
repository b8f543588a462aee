"""What a coordination covers: the same cell in every respect that matters, at no more power."""

import hashlib
import json

from arrangements.cells import COLUMNS, CellData

# Any other column, one added later too, ends the cover when it changes.
_FREE_TO_CHANGE = {
    "site", "cell", "operator", "in_service", "site_altitude_m", "eirp_dbm", "ssb_eirp_dbm",
}  # fmt: skip


def terms_digest(cell: CellData) -> str:
    """Equal for cells with the same place, block, technology, synchronisation, PCI and antenna."""
    terms = {name: getattr(cell, name) for name in COLUMNS if name not in _FREE_TO_CHANGE}
    terms["synchronised"] = bool(cell.synchronised)
    terms["ssb_stated"] = cell.ssb_eirp_dbm is not None
    for tilt in ("mechanical_tilt_deg", "electrical_tilt_deg"):
        terms[tilt] = terms[tilt] or 0
    if cell.technology == "LTE":
        terms["aas"] = bool(cell.aas)
    if terms["aas"] is False:
        del terms["radius_km"]  # it shapes the field of an AAS only
    stated = {
        name: value if isinstance(value, str) else round(float(value), 7) + 0.0
        for name, value in terms.items()
        if value not in (None, "")
    }
    return hashlib.sha256(json.dumps(stated, sort_keys=True).encode()).hexdigest()[:32]


def covers(coordinated: CellData, cell: CellData) -> bool:
    return (
        terms_digest(coordinated) == terms_digest(cell)
        and cell.eirp_dbm <= coordinated.eirp_dbm
        and (cell.ssb_eirp_dbm or 0) <= (coordinated.ssb_eirp_dbm or 0)
    )
