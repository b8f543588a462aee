import hashlib
import json
from functools import lru_cache
from typing import Any

import shapely
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import etag
from shapely.geometry.base import BaseGeometry

from arrangements.arrangement import Arrangement
from office.access import Role, requires
from stations.figures.scenery import (
    ABROAD,
    FIRST_COUNTRY,
    SECOND_COUNTRY,
    BaseMap,
    base_map,
    spots_for_names,
)
from stations.services.context import arrangements_to_show


@requires(Role.VIEWER)
@cache_control(private=True, no_cache=True)
@gzip_page
@etag(lambda request: hashlib.sha256(_content()).hexdigest())
def geometry(request: HttpRequest) -> HttpResponse:
    """What every map is drawn over: one scene for each arrangement."""
    return HttpResponse(_content(), content_type="application/json")


def _content() -> bytes:
    return _encoded(tuple((each, base_map(each)) for each in arrangements_to_show()))


@lru_cache(maxsize=2)
def _encoded(scenes: tuple[tuple[Arrangement, BaseMap], ...]) -> bytes:
    return json.dumps([_scene(*scene) for scene in scenes], separators=(",", ":")).encode()


def _scene(arrangement: Arrangement, base: BaseMap) -> dict[str, Any]:
    return {
        "sheet": _geojson(shapely.GeometryCollection([base.territory, base.sea]).envelope, 4),
        "territory": _geojson(base.territory, 4),
        "second": _geojson(base.second, 5),
        "colours": [ABROAD, FIRST_COUNTRY, SECOND_COUNTRY],
        "sea": _geojson(base.sea, 4),
        "border": _geojson(base.border, 6),
        "inside": _geojson(base.inside, 5),
        "insideTitle": arrangement.inside_lines_title,
        "towns": [[town.latitude, town.longitude, town.name] for town in base.towns],
        "countries": {
            name: spots.round(4).tolist() for name, spots in spots_for_names(base).items()
        },
        "credits": arrangement.credits,
    }


def _geojson(shape: BaseGeometry, decimals: int) -> Any:
    return shapely.transform(shape, lambda points: points.round(decimals)).__geo_interface__
