"""Invented cells under the invented arrangements."""

from dataclasses import replace

from tests.support.cells import cell_data
from tests.support.desk import alerts as all_alerts

LTE_800 = cell_data(cell="L08", frequency_mhz=806, bandwidth_mhz=10, pci=200)
NR_900 = cell_data(cell="N09", technology="NR", frequency_mhz=930, bandwidth_mhz=10, aas=True)
GSM = cell_data(cell="G09", technology="GSM", frequency_mhz=950, bandwidth_mhz=0.2, pci=None)
UMTS = cell_data(cell="U09", technology="UMTS", frequency_mhz=940, bandwidth_mhz=5, pci=None)
TDD = cell_data(cell="L23")
NO_CONSENT = {"staff_warning_days = 5": 'staff_warning_days = 5\nsilence = "nothing"'}


def alerts():
    """Without the word that an arrangement has been loaded."""
    return [title for title in all_alerts() if "took effect" not in title]


def theirs(cell):
    place = {"site": "Example Valga", "latitude": 57.785, "longitude": 26.06, "azimuth_deg": 215}
    return replace(cell, cell=f"EE-{cell.cell}", operator="Example EST A", **place)
