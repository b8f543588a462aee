"""The operations on a complaint's measurements, and on the cell that is its likely source."""

from typing import Any

from django.shortcuts import get_object_or_404

from arrangements.evidence import Reading, judge
from borderband.api.operations import Call, operation
from borderband.api.shapes import complaints as shapes
from borderband.api.shapes.common import StepQuery
from borderband.api.shapes.complaints import AssessedComplaint
from borderband.api.views.complaints import assessed, case_of, take
from interference.assessment import evidence_of
from interference.models import Complaint
from interference.services import cases
from interference.services import measurements as services
from interference.sources import Ranking, rank_sources
from office.access import Role


@operation(Role.VIEWER, lists=shapes.MeasurementShape)
def measurements(call: Call, reference: str) -> list[dict[str, Any]]:
    """List a complaint's measurements, and whether each counts."""
    case = case_of(reference)
    rows = call.page(case.measurements.all())
    judged = judge([each.reading for each in rows], case.arrangement).readings
    return [{"id": row.pk, "judged": each} for row, each in zip(rows, judged, strict=True)]


@operation(Role.ENGINEER, takes=shapes.NewMeasurement, gives=AssessedComplaint)
def add_measurement(call: Call, reference: str) -> Complaint:
    """Add a measurement."""
    reading = Reading(**{name: call.data.pop(name) for name in Reading.__slots__})
    return take(services.add_measurement, call, reference, reading=reading)


@operation(Role.ENGINEER, takes=shapes.MeasurementFile, gives=shapes.MeasuredComplaint)
def add_file(call: Call, reference: str) -> Complaint:
    """Add the measurements in a file, all or none."""
    file, options = call.data.pop("file"), call.data.pop("answers", None)
    warnings = services.add_measurement_file(
        complaint=case_of(reference), options=options, actor=call.actor, **vars(file), **call.data
    )
    return assessed(reference, warnings=warnings)


@operation(Role.ENGINEER, query=StepQuery)
def remove_measurement(call: Call, reference: str, id: int) -> None:
    """Remove a measurement. History keeps its values."""
    case = case_of(reference)
    ids = [get_object_or_404(case.measurements, pk=id).pk]
    services.remove_measurements(complaint=case, ids=ids, actor=call.actor, **call.query)


@operation(Role.VIEWER, gives=shapes.Sources)
def sources(call: Call, reference: str) -> Ranking:
    """Rank the known cells that could be the source."""
    case = case_of(reference)
    return rank_sources(case, evidence_of(case))


@operation(Role.ENGINEER, takes=shapes.NamedSource, gives=AssessedComplaint)
def name_source(call: Call, reference: str) -> Complaint:
    """Name one of the ranked cells as the source, whose level then applies."""
    return take(cases.name_source, call, reference)
