"""Maps on pages. A view makes a `Map`, and its template includes `stations/map.html`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from typing import Any

from csp.decorators import csp_update
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from arrangements.reach import Contour
from office.access import View
from office.models import Office
from radio.arrays import Floats
from stations.figures.scenery import REACH_EDGE, SHADES, Shade
from stations.models import Cell
from stations.status import CellStatus

_TONES = ("bad", "warn", "busy", "good", "plain")
_BY_URGENCY = sorted(CellStatus, key=lambda status: _TONES.index(status.tone))
# Each has a sign in map.css. Where points are drawn as one, the earliest of their kinds shows.
KINDS: dict[str, Any] = {
    "worst": gettext_lazy("Worst point"),
    **{status.map_kind: status.label for status in _BY_URGENCY},
    "site": gettext_lazy("Site"),
    "ours": gettext_lazy("Our cell inside the reach"),
    "measurement": gettext_lazy("Measurement"),
    "ignored": gettext_lazy("Does not count"),
}
_ORIGIN = re.compile(r"(https?://)(\{s\}\.)?([a-z0-9.-]+(?::[0-9]+)?)/", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Point:
    latitude: float
    longitude: float
    label: str = ""
    kind: str = "site"
    url: str = ""
    azimuth_deg: float | None = None
    count: int = 1  # of things that it stands for

    def to_list(self) -> list[Any]:
        place = round(self.latitude, 6), round(self.longitude, 6)
        return [*place, self.label, self.kind, self.url, self.azimuth_deg, self.count]


@dataclass(frozen=True, slots=True)
class Line:
    positions: Sequence[Sequence[float]]  # latitude and longitude
    label: str
    colour: str = "#1d5aa0"
    width: float = 2


@dataclass(frozen=True, kw_only=True)
class Map:
    """It opens on its points; with none, on the whole border."""

    label: str
    points: Sequence[Point] = ()
    lines: Sequence[Line] = ()
    contours: Sequence[Contour] = ()  # of a reach, the outermost first
    names: Mapping[str, str] = field(default_factory=dict)  # other words for kinds, in the legend
    points_url: str = ""  # asked for the points of each view, where there are too many to send
    extent: Sequence[tuple[float, float]] = ()  # more latitudes and longitudes to open on
    kinds: Sequence[str] = ()  # in the legend besides those of `points`

    @property
    def legend(self) -> dict[str, str]:
        used = {*self.kinds, *(point.kind for point in self.points)}
        return {
            kind: str(self.names.get(kind, name)) for kind, name in KINDS.items() if kind in used
        }

    @property
    def line_legend(self) -> list[Line]:
        return list({line.label: line for line in self.lines}.values())

    @property
    def shades(self) -> list[Shade]:
        return [SHADES[contour.over_db] for contour in self.contours]

    @property
    def data(self) -> dict[str, Any]:
        return {
            "points": [point.to_list() for point in self.points],
            "extent": self.extent,
            "pointsUrl": self.points_url,
            "lines": [[line.positions, line.colour, line.width] for line in self.lines],
            "areas": [
                [contour.shape.__geo_interface__, shade.colour, "" if number else REACH_EDGE]
                for number, (contour, shade) in enumerate(
                    zip(self.contours, self.shades, strict=True)
                )
            ],
            "kinds": self.legend,
            "texts": {
                "more": _("More: zoom in to see them."),
                "failed": _("Part of the map could not be loaded. Reload the page."),
                "zoomIn": _("Zoom in"),
                "zoomOut": _("Zoom out"),
            },
        }


def cell_point(cell: Cell) -> Point:
    label, url = f"{cell.cell}, {cell.site}", cell.get_absolute_url()
    kind = CellStatus(cell.status).map_kind
    return Point(cell.latitude, cell.longitude, label, kind, url, cell.azimuth_deg)


def extent_of(frame: Floats) -> list[tuple[float, float]]:
    """A `Map`'s extent, from longitudes and latitudes."""
    return [(latitude, longitude) for longitude, latitude in frame.tolist()]


def shows_map(view: View) -> View:
    """Lets this one page load pictures from the office's own tile server."""

    @wraps(view)
    def with_tiles(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        found = _ORIGIN.match(Office.objects.values_list("tile_url", flat=True).first() or "")
        if found is None:
            return view(request, *args, **kwargs)
        scheme, any_subdomain, host = found.groups()
        origin = f"{scheme}{'*.' if any_subdomain else ''}{host}"
        allowing: View = csp_update({"img-src": [origin]})(view)
        return allowing(request, *args, **kwargs)

    return with_tiles
