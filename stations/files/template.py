"""The workbook that a regulator hands to operators to fill in."""

from collections.abc import Collection, Mapping

from arrangements.cells import COLUMNS
from stations.files.sheets import column_letters
from stations.files.writer import add_sheet, book_bytes

_REQUIRED = (
    "site", "cell", "latitude", "longitude", "technology", "frequency_mhz", "bandwidth_mhz",
    "height_m", "eirp_dbm",
)  # fmt: skip
_CHOICES = {
    "technology": "LTE,NR,UMTS,GSM",
    "synchronised": "yes,no",
    "aas": "yes,no",
    "aligned": "yes,no",
    "ssb_beams": "single,multi",
}
# Formatted as text, or a spreadsheet would make a date of the cell 1-2 and a time of 10:2:2.
_TEXTS = ("site", "cell", "operator", "special_slot", "pattern", "ssb_pattern", "polarisation")
_GUIDE = {
    "site": ("The site's name", "Example Valka"),
    "cell": ("The cell's name. With the operator, it identifies the cell", "EX-001"),
    "operator": ("The holder of the right of use", "Example Operator"),
    "latitude": ("WGS84, in decimal degrees or as 57°46′31″ N", "57.7753"),
    "longitude": ("WGS84, in decimal degrees or as 26°01′05″ E", "26.0181"),
    "technology": ("LTE or NR; UMTS or GSM where an arrangement covers them", "NR"),
    "frequency_mhz": ("The centre of the block on which the base station transmits", "2320"),
    "bandwidth_mhz": ("The size of the block", "20"),
    "pci": ("Physical cell identity: 0 to 503 in LTE, 0 to 1007 in NR", "101"),
    "synchronised": ("yes: a common phase clock and the agreed frame. Empty is no", "yes"),
    "slot_pattern": ("The order of downlink, special and uplink slots", "DDDSU"),
    "special_slot": ("Downlink, guard and uplink symbols in the special slot", "10:2:2"),
    "scs_khz": ("Subcarrier spacing", "30"),
    "clock_offset_us": ("The frame's offset from the UTC second, in microseconds", "0"),
    "aas": ("yes for an active antenna system. If empty, NR is checked both ways", "no"),
    "height_m": ("The antenna's height above ground", "42"),
    "effective_height_m": ("The antenna's height over the average terrain", "55"),
    "eirp_dbm": ("Peak e.i.r.p. of the whole block", "61.5"),
    "azimuth_deg": ("Clockwise from true north. Empty is omnidirectional", "120"),
    "h_beamwidth_deg": ("Horizontal half-power beamwidth", "65"),
    "v_beamwidth_deg": ("Vertical half-power beamwidth", "7"),
    "gain_dbi": ("The antenna's peak gain", "17.5"),
    "polarisation": ("Such as V, H or ±45", "±45"),
    "mechanical_tilt_deg": ("Positive downwards", "0"),
    "electrical_tilt_deg": ("Positive downwards", "4"),
    "pattern": ("The name of an antenna pattern that the regulator holds", ""),
    "ssb_eirp_dbm": ("NR: e.i.r.p. of one 30 kHz resource element of the SSB", "32"),
    "ssb_beams": ("NR: single or multi", "single"),
    "ssb_frequency_mhz": ("NR: the centre of the SSB", "2315.05"),
    "radius_km": ("Coverage radius", "5"),
    "in_service": ("The date of entry into service", "2027-03-01"),
    "site_altitude_m": ("The height of the ground at the site, above sea level", "60"),
    "aas_rows": ("AAS: how many sub-arrays stand above one another", "4"),
    "aas_columns": ("AAS: how many sub-arrays stand side by side", "8"),
    "ssb_pattern": ("AAS: the name of an antenna pattern for the SSB", ""),
    "aligned": ("no: no network across the border has this centre frequency. Empty is yes", ""),
}


def template_xlsx(
    more: Mapping[str, tuple[str, str]] | None = None, required: Collection[str] = ()
) -> bytes:
    """`more` are columns of text to put first, each with its meaning and an example."""
    from openpyxl import Workbook
    from openpyxl.worksheet.datavalidation import DataValidation

    more = more or {}
    columns, meanings = (*more, *COLUMNS), {**more, **_GUIDE}
    book = Workbook(write_only=True)
    sheet = add_sheet(book, "Cells", columns, [], text_columns=(*more, *_TEXTS))
    for name, choices in _CHOICES.items():
        letters = column_letters(columns.index(name))
        rule = DataValidation("list", f'"{choices}"', sqref=f"{letters}2:{letters}1048576")
        sheet.data_validations.append(rule)
    guide = ([name, name in (*required, *_REQUIRED), *meanings[name]] for name in columns)
    header = ("Column (one row for each cell)", "Required", "Meaning", "Invented example")
    add_sheet(book, "Guide", header, guide, widths=(30, 10, 70, 20))
    return book_bytes(book)
