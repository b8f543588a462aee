"""Nobody can answer the reader's questions about a mailed file, and its clock must still start."""

import pytest

from coordination.services.incoming import UNREAD
from tests.coordination.test_incoming import ask
from tests.support.desk import day, outcomes
from tests.support.station_files import as_csv, as_xlsx, rows_with

THEIRS = {"latitude": "57.79", "longitude": "26.06"}
NR_SHEET = rows_with(THEIRS | {"cell": "N", "technology": "NR", "frequency_mhz": "2340"})
PER_PORT = {"eirp_dbm": None, "Tx power (dBm)": "43", "Gain": "17", "Ports": "4"}


@pytest.mark.parametrize(
    ("files", "names"),
    [
        ({"cells_csv": as_csv(rows_with(THEIRS | PER_PORT))}, [UNREAD]),
        ({"cells_csv": as_csv(rows_with(THEIRS | {"Status": "Inactive"}))}, ["EX-1"]),
        ({"cells_xlsx": as_xlsx(rows_with(THEIRS), before={"NR": NR_SHEET})}, ["EX-1", "N"]),
    ],
    ids=["a power per port", "a status", "two sheets of cells"],
)
def test_a_file_that_raises_a_question_starts_their_clock(desk, files, names):
    request = ask(desk, **files)
    assert (sorted(outcomes(request)), request.ends_on) == (names, day(65))
