import random

import numpy as np
import pytest
import shapely

from arrangements.loading import shipped


def test_the_nearest_point_of_the_border_is_the_one_that_shapely_finds_on_the_plane():
    geography, chance = shipped().geography, random.Random(1)
    border = geography._border_on_plane
    for _ in range(200):
        on_border = border.interpolate(chance.random(), normalized=True).coords[0]
        off_m = 10 ** chance.uniform(-1, 5) * np.array([chance.gauss(0, 1), chance.gauss(0, 1)])
        place = shapely.Point(on_border + off_m)
        longitude, latitude = geography._plane(place.x, place.y, inverse=True)
        found = geography.nearest_border_point(latitude, longitude)
        foot = shapely.Point(geography._plane(found.longitude, found.latitude))
        assert border.distance(foot) < 0.001
        assert place.distance(foot) == pytest.approx(place.distance(border), abs=0.001)
