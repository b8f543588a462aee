"""Finds the highest of many samples without computing them all."""

from collections.abc import Callable

import numpy as np

from radio.arrays import Flags, Floats, Indices, highest_of_each

_FIRST_STEP_DB = 6
_SPLIT = 6


def highest(
    evaluate: Callable[[Indices], tuple[Floats, Floats, Floats]],
    swing_db: Floats,
    starts: Indices,
    floor: float = -np.inf,
) -> tuple[Indices, Indices]:
    """The highest sample of each stretch, and all the samples that were computed.

    `evaluate` gives samples' values, an envelope that is nowhere below them, and their kind.
    `swing_db` is the most that the envelope can change from each sample to the next of its kind.
    A gap between two computed samples is split for as long as the envelope could rise above the
    best value inside it, so the answer is the one that computing every sample would give.
    A stretch is searched only for values over `floor`.
    """
    travelled_db = np.concatenate([[0], np.cumsum(swing_db)])
    values, envelope, kinds = np.empty((3, len(travelled_db)))
    known = np.zeros(len(travelled_db), dtype=bool)
    marks = np.searchsorted(travelled_db, np.arange(0, travelled_db[-1], _FIRST_STEP_DB))
    known[marks] = known[starts] = known[starts - 1] = True
    fresh = samples = np.flatnonzero(known)
    while len(fresh):
        values[fresh], envelope[fresh], kinds[fresh] = evaluate(fresh)
        known[fresh] = True
        samples = np.flatnonzero(known)
        left, right = samples[:-1], samples[1:]
        best = np.maximum.reduceat(values[samples], np.searchsorted(samples, starts))
        ceiling = (envelope[left] + envelope[right] + travelled_db[right] - travelled_db[left]) / 2
        to_beat = np.maximum(best, floor)[np.searchsorted(starts, left, side="right") - 1]
        fresh = _inside(left, right, (ceiling > to_beat) | (kinds[left] != kinds[right]))
    return samples[highest_of_each(values[samples], np.searchsorted(samples, starts))], samples


def _inside(left: Indices, right: Indices, chosen: Flags) -> Indices:
    """Samples that split the chosen gaps evenly, each once."""
    left, widths = left[chosen, None], (right - left)[chosen, None]
    offsets = widths * np.arange(_SPLIT) // _SPLIT
    inside: Indices = (left + offsets[:, 1:])[offsets[:, 1:] > offsets[:, :-1]]
    return inside
