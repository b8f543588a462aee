"""Recognising cuts that were written by another convention than MSI's.

Read as MSI, such a file turns its main beam away from the horizon, and a cell that needs
coordination comes out as free.
"""

import numpy as np

from radio.patterns.pattern import Cut

_ALL_DEG = np.arange(-180.0, 180)
_FRONT_DEG = np.arange(-90.0, 91)
_HORIZON_DEG = 20  # an electrical tilt keeps the main beam this close to the horizon
_CLEARLY_DB = 3


def holds_negative_gains(values_db: list[float]) -> bool:
    """An attenuation may dip a little under 0, where a lobe tops the stated gain, but no more."""
    return min(values_db) < (-1 if max(values_db) <= 1 else -_CLEARLY_DB)


def misread_cut(horizontal: Cut, vertical: Cut) -> tuple[str, str] | None:
    """The cut whose shape shows that it is not what MSI means, and what is wrong with it."""
    gains = "holds gains; MSI has attenuations, which are 0 in the main beam"
    across_db = horizontal.towards(_ALL_DEG)
    # As gains, a sector has its highest value straight ahead, and low ones in most directions.
    highest_ahead = across_db[180] >= max(across_db.max() - 1, 2 * _CLEARLY_DB)
    if highest_ahead and np.median(across_db) < across_db.max() / 2:
        return "HORIZONTAL", gains

    front_db = vertical.towards(_FRONT_DEG)
    at_horizon = np.abs(_FRONT_DEG) <= _HORIZON_DEG
    near_db, far_db = front_db[at_horizon], front_db[~at_horizon]
    # As gains, the highest values lie at the horizon. So may a true null, but then the main
    # beam is beside it, and the steep directions are weak.
    strong_elsewhere = far_db.min() <= near_db.min() + 1 and np.median(far_db) < near_db.max() / 3
    if near_db.max() > far_db.max() + _CLEARLY_DB and (highest_ahead or strong_elsewhere):
        return "VERTICAL", gains

    peak_deg = vertical.angles_deg[int(np.argmin(vertical.attenuation_db))]
    if abs(peak_deg % 180 - 90) < 45 and near_db.min() > _CLEARLY_DB:
        return "VERTICAL", (
            f"has its main beam at {peak_deg:g}°, so its angles seem to start at the zenith; "
            "in MSI, 0° is the front horizon and 90° is straight down"
        )
    if front_db.min() > 2 * _CLEARLY_DB:
        return "VERTICAL", (
            f"has its main beam at {peak_deg:g}°, behind the antenna; in MSI, 0° is the front "
            "horizon"
        )
    return None
