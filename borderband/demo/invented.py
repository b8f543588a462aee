"""Invented cells at real places, and mail as the other Party would write it."""

from datetime import date
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid

from django.utils import timezone

from arrangements.cells import CellData
from office.access import Actor, Role
from stations.files.notice_writer import write_notices
from stations.files.notices import Notice

OFFICER = Actor("the demo's officer", Role.ADMINISTRATOR)
OURS, THEIRS = "coordination@lva.example", "coordination@est.example"

_PLACES = {
    "Valka": (57.7710, 26.0080), "Ainaži": (57.8630, 24.3620), "Ape": (57.5400, 26.6950),
    "Rūjiena": (57.8970, 25.3290), "Ipiķi": (58.0170, 25.1770), "Staicele": (57.8350, 24.7440),
    "Gaujiena": (57.5170, 26.3970), "Korneti": (57.5890, 26.9480), "Omuļi": (57.8960, 25.7200),
    "Ramata": (57.9600, 24.9950), "Pededze": (57.4950, 27.3300), "Ērģeme": (57.8090, 25.8280),
    "Valmiera": (57.5380, 25.4260), "Valga": (57.7790, 26.0520), "Häädemeeste": (58.0790, 24.4990),
    "Mõisaküla": (58.0930, 25.1860), "Mõniste": (57.6150, 26.5700),
    "Naukšēni": (57.8830, 25.4550), "Strenči": (57.6260, 25.6870),
}  # fmt: skip
_ESTONIAN = ("Valga", "Häädemeeste", "Mõisaküla", "Mõniste")
_WITH_NR = ("Ērģeme", "Valmiera", "Häädemeeste")
_WITHOUT_EFFECTIVE_HEIGHT = ("Strenči",)  # which leaves a cell marginal
_AZIMUTHS_DEG = (20, 140, 260)


def site(name: str) -> list[CellData]:
    """Three sectors. LTE, or synchronised NR with active antennas."""
    number, theirs = list(_PLACES).index(name), name in _ESTONIAN
    is_nr = name in _WITH_NR
    return [
        CellData(
            site=name,
            cell=f"{'EE' if theirs else 'LV'}-{number + 1:02d}{'ABC'[sector]}",
            operator="Example Operator EE" if theirs else "Example Operator LV",
            latitude=_PLACES[name][0],
            longitude=_PLACES[name][1],
            technology="NR" if is_nr else "LTE",
            frequency_mhz=2320 if is_nr else 2375,
            bandwidth_mhz=40 if is_nr else 20,
            pci=(168 if theirs else 0) + 3 * number + sector,
            synchronised=is_nr,
            aas=is_nr,
            height_m=36 + 3 * number,
            effective_height_m=None if name in _WITHOUT_EFFECTIVE_HEIGHT else 45 + 3 * number,
            eirp_dbm=74 if is_nr else 61,
            azimuth_deg=azimuth_deg,
            h_beamwidth_deg=65,
            v_beamwidth_deg=7,
            gain_dbi=24 if is_nr else 17.5,
            polarisation="±45°",
            mechanical_tilt_deg=1,
            electrical_tilt_deg=3,
            ssb_frequency_mhz=2318.4 if is_nr else None,
            radius_km=4,
            in_service=date(timezone.localdate().year + 1, 6, 1),
        )
        for sector, azimuth_deg in enumerate(_AZIMUTHS_DEG)
    ]


def their_mail(subject: str, text: str, *, answering: str = "", notice_for: str = "") -> bytes:
    message = EmailMessage()
    message["From"], message["To"], message["Subject"] = THEIRS, OURS, subject
    message["Date"] = format_datetime(timezone.localtime())
    message["Message-ID"] = make_msgid(domain="est.example")
    if answering:
        message["In-Reply-To"] = answering
    message.set_content(f"Dear colleagues,\n\n{text}\n\n(An invented letter.)\n")
    if notice_for:
        notice = Notice(ref_id=f"{subject.split()[-1]}-001", cells=site(notice_for))
        content = write_notices(
            [notice], administration="EST", sent_on=timezone.localdate(), email=THEIRS
        )
        message.add_attachment(content, "application", "octet-stream", filename="notice.txt")
    return message.as_bytes()
