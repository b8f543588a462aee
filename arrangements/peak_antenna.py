"""The antenna of an AAS under a level that allows for no median."""

from dataclasses import dataclass

import numpy as np

from radio.antennas import Antenna
from radio.arrays import Floats

STEERING_DEG = 60.0  # to either side, as for the reference panel's users
# Beyond that, the gain falls as that of one element does in ITU-R M.2101, table 3.
_ELEMENT_BEAMWIDTH_DEG = 90.0
_FRONT_TO_BACK_DB = 30.0


@dataclass(frozen=True, kw_only=True)
class SteeredPeak(Antenna):
    """The peak gain in every direction into which a beam can be steered, at any elevation."""

    steering_deg: float

    @property
    def steepness(self) -> tuple[float, float]:
        return 2 * (12 * _FRONT_TO_BACK_DB) ** 0.5 / _ELEMENT_BEAMWIDTH_DEG, 0.0

    @property
    def resolution_deg(self) -> float:
        return _ELEMENT_BEAMWIDTH_DEG / 50

    def _panel_gain_db(self, phi_deg: Floats, elevation_deg: Floats) -> Floats:
        beyond_deg = np.maximum(np.abs(phi_deg) - self.steering_deg, 0)
        return -np.minimum(12 * (beyond_deg / _ELEMENT_BEAMWIDTH_DEG) ** 2, _FRONT_TO_BACK_DB)
