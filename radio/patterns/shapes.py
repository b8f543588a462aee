"""Recognising cuts that were written by another convention than MSI's.

Read as MSI, such a file turns its main beam away from the horizon, and a cell that needs
coordination comes out as free.
"""

import numpy as np

from radio.arrays import Floats
from radio.patterns.pattern import Cut

_ALL_DEG = np.arange(-180.0, 180)
_FRONT_DEG = np.arange(-90.0, 91)
_HORIZON_DEG = 20  # an electrical tilt keeps the main beam this close to the horizon
_AT_HORIZON = np.abs(_FRONT_DEG) <= _HORIZON_DEG
_CLEARLY_DB = 3


def holds_negative_gains(values_db: list[float]) -> bool:
    """An attenuation may dip a little under 0, where a lobe tops the stated gain, but no more."""
    return min(values_db) < (-1 if max(values_db) <= 1 else -_CLEARLY_DB)


def misread_cut(horizontal: Cut, vertical: Cut) -> tuple[str, str] | None:
    """The cut whose shape shows that it is not what MSI means, and what is wrong with it."""
    gains = "holds gains; MSI has attenuations, which are 0 in the main beam"
    across_db = horizontal.towards(_ALL_DEG)
    # As gains, a sector has its highest value straight ahead, and low ones in most directions.
    if _highest_ahead(across_db) and np.median(across_db) < across_db.max() / 2:
        return "HORIZONTAL", gains
    front_db = vertical.towards(_FRONT_DEG)
    if _highest_at_the_horizon(front_db, across_db):
        return "VERTICAL", gains

    peak_deg = vertical.angles_deg[int(np.argmin(vertical.attenuation_db))]
    beam = f"has its main beam at {peak_deg:g}°"
    if _points_at_a_pole(peak_deg, front_db):
        msi = "in MSI, 0° is the front horizon and 90° is straight down"
        return "VERTICAL", f"{beam}, so its angles seem to start at the zenith; {msi}"
    if front_db.min() > 2 * _CLEARLY_DB:
        return "VERTICAL", f"{beam}, behind the antenna; in MSI, 0° is the front horizon"
    return None


def _highest_ahead(across_db: Floats) -> bool:
    return bool(across_db[_ALL_DEG == 0][0] >= max(across_db.max() - 1, 2 * _CLEARLY_DB))


def _highest_at_the_horizon(front_db: Floats, across_db: Floats) -> bool:
    """Whether the vertical cut peaks at the horizon as gains do, and not as a true null may."""
    near_db, far_db = front_db[_AT_HORIZON], front_db[~_AT_HORIZON]
    if front_db.max() <= 1:  # linear gains run from 0 to 1
        return bool(near_db.max() > far_db.max() + 0.1)
    if near_db.max() <= far_db.max() + _CLEARLY_DB:
        return False
    # A true null has the main beam beside it. Only a sector that is tilted steeply has its beam
    # further off, and then most other directions are weak.
    beam_far_off = far_db.min() <= near_db.min() + 1
    omni = across_db.max() < 2 * _CLEARLY_DB
    mostly_strong = np.median(far_db) < near_db.max() / 3
    return _highest_ahead(across_db) or bool(beam_far_off and (omni or mostly_strong))


def _points_at_a_pole(peak_deg: float, front_db: Floats) -> bool:
    """Whether the main beam points nearly straight up or down, and misses the horizon."""
    off_pole_deg = abs(peak_deg % 180 - 90)
    # The nearer the pole it is, the less doubt there is, so a wider beam is caught too.
    missed = _FRONT_DEG == 0 if off_pole_deg <= _HORIZON_DEG else _AT_HORIZON
    return off_pole_deg < 45 and bool(front_db[missed].min() > _CLEARLY_DB)
