"""Names for the array types that the package passes around."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


def runs(counts: Indices) -> tuple[Indices, Indices]:
    """For runs of these lengths laid end to end: each item's run, and its place in that run."""
    run = np.arange(len(counts)).repeat(counts)
    return run, np.arange(len(run)) - (counts.cumsum() - counts).take(run)


def highest_of_each(values: Floats, starts: Iterable[int]) -> Indices:
    """For stretches laid end to end from these starts, the index of each one's highest value."""
    bounds = pairwise([*starts, len(values)])
    return np.array([start + values[start:stop].argmax() for start, stop in bounds])


def at_places(values: Floats, places: Floats) -> Floats:
    """Interpolates along each row. A place is a column's number, plus a share of the next step."""
    before = places.astype(np.intp)
    start, change = values.take(before, axis=-1), values.take(before + 1, axis=-1, mode="clip")
    change -= start
    change *= places - before
    change += start
    return change


def variation(values: Floats) -> Floats:
    """How far the values move from each to the next."""
    return np.abs(values[1:] - values[:-1])
