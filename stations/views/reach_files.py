"""Reaches as GeoJSON downloads, for the pages and the API."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from arrangements.context import CheckError
from arrangements.points import geojson_lines
from arrangements.reach_export import reach_features
from stations.models import Cell
from stations.services.context import current_context
from stations.services.reaches import ReachJob

GEOJSON = "application/geo+json"


def reach_of_cell(cell: Cell) -> StreamingHttpResponse:
    return reach_download(f"cell-{cell.pk}", [ReachJob(cell.data, current_context())])


def reach_download(name: str, jobs: Sequence[ReachJob]) -> StreamingHttpResponse:
    """Each reach is sent as soon as it is worked out, since many may take minutes."""
    features = (feature for job in jobs for feature in _features(job))
    disposition = content_disposition_header(as_attachment=True, filename=f"{name}-reach.geojson")
    return StreamingHttpResponse(
        geojson_lines(features), content_type=GEOJSON, headers={"Content-Disposition": disposition}
    )


def _features(job: ReachJob) -> Iterator[dict[str, Any]]:
    try:
        reach = job.reach()
    except CheckError as error:
        reach, remarks = None, {"fault": error.cause}
    else:
        remarks = {}
    for feature in reach_features(job.cell.cell, reach, contours=True):
        feature["properties"] |= remarks | ({"rough": True} if reach and reach.rough else {})
        yield feature
