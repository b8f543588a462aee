"""The short cuts to a panel's median, against selecting every one."""

import numpy as np
import pytest

from radio.beams import Beams


def invented(seed):
    chance = np.random.default_rng(seed)
    array = [(4, 8), (4, 8), (2, 8), (3, 5), (1, 4)][seed % 5]
    beams = Beams(
        300 ** chance.random(), 10 ** chance.uniform(-1, 1), chance.uniform(-5, 15), array
    )
    along = np.linspace(0, 1, round(1500 ** chance.random()))
    across = np.sin(chance.uniform(0, 6) + chance.uniform(0, 4) * along)
    up = chance.uniform(-0.3, 0.2) * np.cos(chance.uniform(0, 9) * along)
    weights = np.exp(chance.uniform(0, 1) * np.sin(chance.uniform(1, 30) * along))
    return beams, np.array([across, up]), weights


@pytest.mark.parametrize("seed", range(30))
def test_counting_finds_the_highest_weighted_median_and_none_that_is_beaten(seed):
    beams, directions, weights = invented(seed)
    every = beams.medians(directions) * weights
    best = beams.highest(directions, weights, 0)
    assert best.amplitude == pytest.approx(every[best.direction], rel=1e-4)
    assert best.amplitude == pytest.approx(every.max(), rel=0.003)
    assert beams.highest(directions, weights, 0.99 * every.max()).direction is not None
    assert beams.highest(directions, weights, 1.001 * every.max()).direction is None


@pytest.mark.parametrize("seed", range(30))
def test_no_ceiling_is_under_its_median_even_where_the_directions_jump(seed):
    beams, directions, _ = invented(seed)
    shuffled = np.random.default_rng(seed).permutation(directions, axis=1)
    for some in (directions, shuffled):
        assert (beams.ceilings(some) >= 0.9999 * beams.medians(some)).all()


def test_along_a_line_the_ceilings_are_close_to_the_medians():
    beams = Beams(40, 1.6, 3, (4, 8))
    directions = np.array([np.linspace(0, 0.3, 500), np.linspace(0.03, 0.04, 500)])
    assert (beams.ceilings(directions) / beams.medians(directions)).max() < 1.05
