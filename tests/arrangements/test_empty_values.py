"""No value that is left out, or exported as 0, may earn a clean `free`."""

import random
from dataclasses import MISSING, fields, replace

import pytest

from arrangements.cells import CellData
from arrangements.check import check_cell
from arrangements.context import CheckError, Context
from radio.patterns import PatternLibrary
from tests.arrangements.support import CASES, EXAMPLES

CONTEXT = Context(patterns=PatternLibrary.from_folder(CASES / "patterns"))
# A column that is added to the cell is tried too, without being named here.
OPTIONAL = {field.name: field.default for field in fields(CellData) if field.default is not MISSING}
# These zeros are common true values: north, and no tilt. Doubting them would mark sound cells.
TRUE_ZEROS = {"azimuth_deg", "mechanical_tilt_deg", "electrical_tilt_deg"}
PLACES = [cell for cell in EXAMPLES.values() if check_cell(cell, CONTEXT).border_distance_km < 60]


def usual_cell(chance):
    """A cell with usual values throughout, which needs coordination by 0.1 to 3 dB."""
    place, height_m = chance.choice(PLACES), chance.uniform(15, 90)
    nr, aas = chance.random() < 0.7, chance.random() < 0.4
    cell = CellData(
        site="Example",
        cell="EX",
        latitude=place.latitude,
        longitude=place.longitude,
        technology="NR" if nr else "LTE",
        frequency_mhz=2330,
        bandwidth_mhz=20,
        pci=chance.randrange(1, 504),
        synchronised=nr and chance.random() < 0.7,
        aas=aas,
        height_m=height_m,
        effective_height_m=height_m * chance.uniform(0.7, 1.7),
        eirp_dbm=60,
        azimuth_deg=chance.uniform(0, 360),
        h_beamwidth_deg=chance.choice([33, 65, 65, 90]),
        v_beamwidth_deg=chance.uniform(5, 12),
        mechanical_tilt_deg=chance.choice([0, 0, 2, 3, 6]),
        electrical_tilt_deg=chance.randrange(11),
    )
    if aas:
        # With `aas` empty an LTE cell is tried as the reference panel, so it states no other.
        cell = replace(cell, radius_km=chance.choice([0.4, 1.6, 8]) if nr else None)
        if nr:
            array = chance.choice([{"gain_dbi": 25}, {"aas_rows": 2, "aas_columns": 8}])
            ssb = {"ssb_eirp_dbm": chance.uniform(20, 32), "ssb_beams": "multi"}
            cell = replace(cell, **array, **ssb)
    elif chance.random() < 0.25:
        tilt_deg = chance.choice([2, 8])
        cell = replace(cell, pattern=f"EX65_0{tilt_deg}T", electrical_tilt_deg=tilt_deg)
        cell = replace(cell, h_beamwidth_deg=None, v_beamwidth_deg=None)
    more_db = check_cell(cell, CONTEXT).margin_db + chance.uniform(0.1, 3)
    ssb_dbm = cell.ssb_eirp_dbm and cell.ssb_eirp_dbm + more_db
    return replace(cell, eirp_dbm=60 + more_db, ssb_eirp_dbm=ssb_dbm)


def unearned(cell):
    """The blanks and zeros with which the cell comes out as a clean `free`."""
    for name, blank in OPTIONAL.items():
        value = getattr(cell, name)
        has_zero = type(value) in (int, float) and name not in TRUE_ZEROS
        for emptied in {blank, 0 if has_zero else blank} - {value}:
            try:
                result = check_cell(replace(cell, **{name: emptied}), CONTEXT)
            except CheckError:
                continue  # refused, as a beamwidth of 0 is
            if result.verdict == "free" and not result.marginal:
                yield name, emptied, round(result.margin_db, 1)


@pytest.mark.parametrize("seed", range(6))
def test_no_blank_or_zero_earns_a_clean_free(seed):
    chance = random.Random(seed)
    for cell in (usual_cell(chance) for _ in range(15)):
        assert check_cell(cell, CONTEXT).verdict == "coordinate"
        assert not list(unearned(cell)), cell
