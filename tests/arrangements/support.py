from arrangements.check import check_cell
from arrangements.context import Context
from arrangements.loading import SHIPPED_FOLDER, load, shipped
from stations.files.reader import read_cells_file
from tests.support.cells import cell_data
from tests.support.paths import ROOT

SHIPPED_TOML = (SHIPPED_FOLDER / "arrangement.toml").read_text(encoding="utf-8")
CASES = ROOT / "tests/data/cases/check"
EXAMPLES = {cell.cell: cell for cell in read_cells_file(ROOT / "examples/cells.csv").cells}
# Changes to the usual test cell, which is an LTE cell in Latvia.
SYNCHRONISED = {"technology": "NR", "synchronised": True}
IN_ESTONIA = {"latitude": 57.80, "longitude": 26.08, "azimuth_deg": 220}


def check(context=None, **changes):
    return check_cell(cell_data(**changes), context or Context())


def codes(result):
    return [finding.code for finding in result.findings]


def said(result):
    return " ".join([*(finding.text for finding in result.findings), *result.assumptions])


def revised(folder, old, new):
    """The Arrangement with one change to its file."""
    assert old in SHIPPED_TOML
    (folder / "arrangement.toml").write_text(SHIPPED_TOML.replace(old, new, 1), encoding="utf-8")
    return load(folder, base=shipped())
