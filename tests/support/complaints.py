from datetime import date

from django.utils import timezone

from coordination.models import Assignment, Direction, Request
from coordination.services.standing import refresh_cells_of
from coordination.status import Status
from interference.measurement_files import write_measurements
from interference.services.cases import open_complaint, receive_complaint
from interference.services.measurements import add_measurement_file
from tests.support.cells import cell_data
from tests.support.measurements import GOOD
from tests.support.people import ENGINEER, OFFICER

PARTICULARS = {
    "nature": "The uplink of an invented cell is blocked.",
    "frequency_mhz": 2320,
    "bandwidth_mhz": 20,
    "technology": "LTE",
}


def estonian(cell="EE-1", **changes):
    """Invented: 2 km from the measuring points, beaming at them."""
    place = {"site": "Example Valga", "operator": "Example EST A", "latitude": 57.785}
    facts = place | {"longitude": 26.06, "azimuth_deg": 215, "pci": 170}
    return cell_data(cell=cell, **(facts | changes))


def measured(complaint, readings):
    if readings:
        content = write_measurements(readings)
        add_measurement_file(complaint=complaint, name="m.csv", content=content, actor=ENGINEER)
    return complaint


def our_complaint(readings=GOOD, **particulars):
    return measured(open_complaint(particulars=PARTICULARS | particulars, actor=ENGINEER), readings)


def their_complaint(readings=GOOD, peer_reference="17-6/27/412", **particulars):
    complaint = receive_complaint(
        particulars=PARTICULARS | particulars,
        received_on=timezone.localdate(),
        peer_reference=peer_reference,
        actor=OFFICER,
    )
    return measured(complaint, readings)


def assigned(data, outcome, cell=None, direction=Direction.INCOMING, **more):
    request = Request.objects.create(
        reference=f"LVA-2027-{Request.objects.count() + 1:04}",
        direction=direction,
        arrangement_key="lva-est-2300",
        arrangement_version="2024-09-20",
        periods={},
        status=more.pop("status", Status.COORDINATED),
    )
    assignment = Assignment(request=request, cell=cell, outcome=outcome, **more)
    assignment.outcome_on = date(2027, 2, 1)
    assignment.freeze(data)
    assignment.save()
    refresh_cells_of(request)
    return assignment
