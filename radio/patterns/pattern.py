"""An antenna's two measured cuts, and the figures that follow from them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from radio.arrays import Floats
from radio.patterns.names import band_of, tilts_named

PARTS_JOINED_BY = " with "  # in the file name of an envelope

_HALF_POWER_DB = 3
# A real beam lies up to about a degree from the tilt that the vendor states for it.
_BEAM_OFF_LABEL_DEG = 1.5


class PatternError(ValueError):
    """A pattern cannot be read or found. The message names the file, the line and the cause."""


@dataclass(frozen=True)
class Cut:
    """Angles rise from 0 to under 360; the least attenuation is 0."""

    angles_deg: tuple[float, ...]
    attenuation_db: tuple[float, ...]

    @cached_property
    def closed(self) -> tuple[Floats, Floats]:
        """With one more point at each end, so that it interpolates through 0°."""
        angles, values = self.angles_deg, self.attenuation_db
        return (
            np.array([angles[-1] - 360, *angles, angles[0] + 360]),
            np.array([values[-1], *values, values[0]]),
        )

    def towards(self, angles_deg: Floats) -> Floats:
        """The attenuation in dB at any angles, also negative ones."""
        return np.interp(angles_deg % 360, *self.closed)


@dataclass(frozen=True, kw_only=True)
class Pattern:
    file_name: str
    name: str
    gain_dbi: float | None
    frequency: str  # in the file's own words, as is `tilt`
    tilt: str
    horizontal: Cut = field(repr=False)  # clockwise from boresight
    vertical: Cut = field(repr=False)  # 0 is the front horizon, 90 straight down
    model: str = ""  # only where the file states it
    parts: tuple["Pattern", ...] = field(default=(), repr=False)  # of an `envelope`

    @cached_property
    def digest(self) -> str:
        """Identifies the two cuts. An envelope has the digests of its parts, joined by "+"."""
        if self.parts:
            return "+".join(part.digest for part in self.parts)
        return hashlib.sha256(repr((self.horizontal, self.vertical)).encode()).hexdigest()[:12]

    @cached_property
    def band_mhz(self) -> tuple[float, float] | None:
        """The lowest and highest frequency that it was measured at; mostly the two are equal."""
        return band_of(self.frequency, self.file_name)

    @property
    def frequency_mhz(self) -> float | None:
        """The frequency that it was measured at, or the middle of its range."""
        return None if self.band_mhz is None else sum(self.band_mhz) / 2

    @cached_property
    def beam_tilt_deg(self) -> float:
        """How far below the horizon the vertical cut's main beam points, to 0.1°."""
        angles_deg = np.arange(-900, 901) / 10
        loss_db = self.vertical.towards(angles_deg)
        top = np.flatnonzero(loss_db <= loss_db.min() + 1e-9)
        # A flat top counts by its middle, and of equal lobes the one nearest the horizon counts.
        lobes = np.split(top, np.flatnonzero(np.diff(top) > 1) + 1)
        middles_deg = [round(float(angles_deg[lobe].mean()), 1) for lobe in lobes]
        return min(middles_deg, key=abs) + 0.0

    @cached_property
    def nominal_tilt_deg(self) -> float:
        """The tilt that the header or the name states, if the cut bears it out; else the beam's."""
        stated = tilts_named(self.tilt, self.file_name, self.name)
        beam_deg = self.beam_tilt_deg
        return next((t for t in stated if abs(t - beam_deg) <= _BEAM_OFF_LABEL_DEG), beam_deg)

    @cached_property
    def h_beamwidth_deg(self) -> float:
        """The half-power width of the horizontal cut's main lobe, to 0.1°; 360 for an omni."""
        cut = self.horizontal
        peak_deg = cut.angles_deg[int(np.argmin(cut.attenuation_db))]
        weak = np.flatnonzero(cut.towards(peak_deg + np.arange(36_000) / 100) > _HALF_POWER_DB)
        return round(360 - float(weak[-1] - weak[0] + 1) / 100, 1) if len(weak) else 360.0


def envelope(parts: Sequence[Pattern]) -> Pattern:
    """The pattern that is as strong in each direction as the strongest of these."""
    if len(parts) == 1:
        return parts[0]
    gains_dbi = [part.gain_dbi for part in parts if part.gain_dbi is not None]
    return replace(
        parts[0],
        file_name=PARTS_JOINED_BY.join(part.file_name for part in parts),
        gain_dbi=max(gains_dbi, default=None),
        horizontal=_strongest([part.horizontal for part in parts]),
        vertical=_strongest([part.vertical for part in parts]),
        parts=tuple(parts),
    )


def _strongest(cuts: list[Cut]) -> Cut:
    angles_deg = np.unique(np.concatenate([cut.angles_deg for cut in cuts]))
    least_db = np.min([cut.towards(angles_deg) for cut in cuts], axis=0)
    return Cut(tuple(angles_deg.tolist()), tuple(least_db.tolist()))
