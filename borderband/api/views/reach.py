"""Reaches, and what their request would do to our cells."""

from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from borderband.api.operations import Call, operation
from borderband.api.shapes.fields import Output
from borderband.api.views.requests import request_of
from coordination.models import Assignment
from coordination.our_side_summary import OurSideSummary, present_assignments
from coordination.reaches import jobs_of
from coordination.services.their_cells import update_our_side
from office.access import Role
from stations.models import Cell
from stations.views.reach_files import GEOJSON, reach_download, reach_of_cell


class ExposedCell(Output):
    id = serializers.IntegerField()
    cell = serializers.CharField()
    distance_km = serializers.FloatField()
    field_dbuvm = serializers.FloatField(help_text="Of their whole block, at our antenna's height.")
    noise_rise_db = serializers.FloatField(
        allow_null=True, help_text="Null if both cells are synchronised, and under FDD."
    )
    pci_clash = serializers.BooleanField()


class OurSideOfAssignment(Output):
    assignment = serializers.IntegerField(source="pk")
    name = serializers.CharField()
    worked_out_on = serializers.DateField(source="neighbours.on")
    count = serializers.IntegerField(
        source="neighbours.count", help_text="Our cells on an overlapping block inside its reach."
    )
    cells = ExposedCell(
        source="neighbours.cells", many=True, help_text="The worst first, and the PCI clashes."
    )
    no_longer_free = serializers.ListField(
        source="neighbours.no_longer_free",
        child=serializers.IntegerField(),
        help_text="The ids of our cells that would stop being free if we agreed.",
    )


@operation(Role.VIEWER, gives=GEOJSON)
def of_cell(call: Call, id: int) -> StreamingHttpResponse:
    """Download a cell's reach and its contours as GeoJSON."""
    return reach_of_cell(get_object_or_404(Cell, pk=id))


@operation(Role.VIEWER, gives=GEOJSON)
def of_request(call: Call, reference: str) -> StreamingHttpResponse:
    """Download the reach of each of a request's cells as GeoJSON."""
    return reach_download(reference, jobs_of(request_of(reference)))


@operation(Role.VIEWER, lists=OurSideOfAssignment)
def our_side(call: Call, reference: str) -> list[Assignment]:
    """What each cell of their request would do to ours.

    An assignment is missing while it is being worked out, and if it could not be checked.
    """
    found = OurSideSummary(present_assignments(request_of(reference))).worked_out
    return call.page([each for each in found if not each.awaits_check])


@operation(Role.ENGINEER)
def update(call: Call, reference: str) -> None:
    """Work out our side again, from the register as it is now. That happens in the background."""
    update_our_side(request=request_of(reference), actor=call.actor)
