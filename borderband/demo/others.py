"""The demo's case of interference, its operators, and a decision letter to one of them."""

from datetime import timedelta

from django.utils import timezone

from applications.services.letters import write_letter
from arrangements.evidence import Reading
from borderband.demo.invented import OFFICER
from interference.services.cases import open_complaint
from interference.services.measurements import add_measurement
from interference.services.reports import send_report
from office.inputs import Upload
from operators.services.arrangements import record_arrangement, record_consent
from operators.services.operators import OperatorDetails, RightDetails, add_operator, add_right
from operators.services.terms import Terms
from stations.models import Import

_MEASURED = [
    (57.770338, 26.037320, 61.2),
    (57.769954, 26.038356, 63.8),
    (57.769187, 26.040429, 62.5),
]


def complain() -> None:
    particulars = {
        "nature": "The uplink is blocked in the afternoons. (An invented case.)",
        "frequency_mhz": 2375,
        "bandwidth_mhz": 20,
        "technology": "LTE",
        "victim_name": "Example base station in Valka",
    }
    complaint = open_complaint(particulars=particulars, actor=OFFICER)
    for latitude, longitude, field_dbuvm in _MEASURED:
        reading = Reading(
            latitude=latitude, longitude=longitude, height_m=3, field_dbuvm=field_dbuvm
        )
        add_measurement(complaint=complaint, reading=reading, actor=OFFICER)
    send_report(complaint=complaint, actor=OFFICER)


def agree_between_operators() -> None:
    today, operators = timezone.localdate(), []
    for name, party in [("Example Operator LV", "LVA"), ("Example Operator EE", "EST")]:
        contact = f"planning@operator-{party.lower()}.example"
        details = OperatorDetails(name=name, party=party, contact=contact)
        operator = add_operator(details=details, actor=OFFICER)
        right = RightDetails(low_mhz=2300, high_mhz=2340, exclusive=True, starts_on=today)
        add_right(operator=operator, details=right, actor=OFFICER)
        operators.append(operator)
    terms = Terms(
        operators=operators,
        low_mhz=2300,
        high_mhz=2340,
        starts_on=today,
        ends_on=today + timedelta(60),
        border_dbuvm=80,
    )
    signed = Upload("invented.txt", b"An invented arrangement.")
    agreed = record_arrangement(
        name="Example trial", terms=terms, signed_file=signed, actor=OFFICER
    )
    for party in ("LVA", "EST"):
        record_consent(
            arrangement=agreed, party=party, given_on=today, revision=agreed.revision, actor=OFFICER
        )


def write_to_operator() -> None:
    """The demo's one import is the operator's application."""
    imported = Import.objects.get()
    write_letter(imported=imported, operator="Example Operator LV", language="en", actor=OFFICER)
