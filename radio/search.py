"""Finds the highest of many samples without computing them all."""

from collections.abc import Callable

import numpy as np

from radio.arrays import Floats, Indices, highest_of_each, runs

# The first samples are about this far apart in swing. Over terrain that is under 2° of azimuth, so
# that they also find the holes in a model.
FIRST_STEP_DB = 6
_SAMPLES_A_ROUND = 128  # a round costs about as much as this many samples, so it takes no fewer
_MOST_PIECES = 32  # a gap is split into no more at once, as each round may raise the best value


def highest(
    evaluate: Callable[[Indices], tuple[Floats, Floats, Floats]],
    swing_db: Floats,
    starts: Indices,
    floor: float = -np.inf,
    bound: Callable[[Indices], Floats] | None = None,
    *,
    of_each: bool = True,
) -> tuple[Indices, Indices]:
    """The highest sample of each stretch or of all, and all the samples that were computed.

    `evaluate` gives samples' values, an envelope that is nowhere below them, and their kind. It
    may understate a value that is under the floor, or under another of the same stretch.
    `swing_db` is the most that the envelope can change from each sample to the next of its kind.
    A gap between two known samples is split for as long as the envelope could rise above the
    best value inside it, so the answer is the one that computing every sample would give.
    A stretch is searched only for values over `floor`.

    `bound` gives ceilings of the values and of the envelope, at less cost than `evaluate`. A
    sample whose ceiling is no higher than the best value is not computed.
    """
    travelled_db = np.concatenate([[0], np.cumsum(swing_db)])
    values = np.full(len(travelled_db), -np.inf)  # stays so for a sample that is not computed
    envelope, kinds = np.empty((2, len(travelled_db)))
    known = np.zeros(len(travelled_db), dtype=bool)
    marks = np.searchsorted(travelled_db, np.arange(0, travelled_db[-1], FIRST_STEP_DB))
    known[_roundest(marks[:-1], marks[1:])] = known[starts] = known[starts - 1] = True
    fresh = np.flatnonzero(known)
    starts = starts if of_each else starts[:1]  # the ends of every stretch are computed either way
    while True:
        if len(fresh):
            values[fresh], envelope[fresh], kinds[fresh] = evaluate(fresh)
        samples = np.flatnonzero(known)
        left, right = samples[:-1], samples[1:]
        best = np.maximum.reduceat(values[samples], np.searchsorted(samples, starts))
        to_beat = np.maximum(best, floor)[np.searchsorted(starts, left, side="right") - 1]
        changes = kinds[left] != kinds[right]
        to_beat[changes] = -np.inf  # the place of a change must be found, whatever its value
        # To reach that value, the envelope must climb from the left and come down to the right.
        needed_db = 2 * to_beat - envelope[left] - envelope[right]
        possible_db = travelled_db[right] - travelled_db[left]
        pieces = _pieces(possible_db, needed_db, right - left)
        gap, fresh = _inside(left, right, pieces)
        # A sample that was only bounded was taken to be of its neighbours' kind.
        at_a_change = np.append(changes, False) | np.append(False, changes)
        unsure = samples[at_a_change & (values[samples] == -np.inf)]
        if not len(fresh) and not len(unsure):
            break
        known[fresh] = True
        if bound is not None:
            ceiling, envelope[fresh] = bound(fresh)
            kinds[fresh] = kinds[left[gap]]
            fresh = np.append(fresh[ceiling > to_beat[gap]], unsure)
    return highest_of_each(values, starts), samples[values[samples] > -np.inf]


def _pieces(possible_db: Floats, needed_db: Floats, widths: Indices) -> Indices:
    """Into how many pieces to split each gap; 1 for a gap that cannot hold the highest value."""
    hopeful = (possible_db > needed_db) & (widths > 1)
    pieces = np.ceil(possible_db / np.maximum(needed_db, 1e-9)).clip(2, _MOST_PIECES)
    fewest = _SAMPLES_A_ROUND // max(int(hopeful.sum()), 1)
    return np.where(hopeful, np.maximum(pieces, fewest), 1).astype(np.intp)


def _inside(left: Indices, right: Indices, pieces: Indices) -> tuple[Indices, Indices]:
    """The samples that split each gap into so many pieces of about one size, and their gaps."""
    between = right - left - 1
    counts = np.minimum(pieces - 1, between)
    gap, place = runs(counts)
    after, last = (left[gap] + between[gap] * (place + end) // counts[gap] for end in (0, 1))
    return gap, _roundest(after, last)


def _roundest(after: Indices, last: Indices) -> Indices:
    """In each range, the number that the highest power of two divides.

    The searches for a mast's antennas thus choose mostly the same samples, and share their paths.
    """
    zeros = np.maximum(np.frexp(after ^ last)[1] - 1, 0)  # below the first bit that differs
    roundest: Indices = last >> zeros << zeros
    return roundest
