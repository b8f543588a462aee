"""Station files and notices with GSM, UMTS and FDD cells."""

import json
from datetime import date

import pytest
from click.testing import CliRunner

from arrangements.loading import read, shipped
from borderband.cli import main
from stations.files.notice_writer import write_notices
from stations.files.notices import Notice, group_sectors
from stations.files.problems import FileError
from stations.files.reader import read_cells
from tests.support.cells import cell_data
from tests.support.versions import BANDS

BOTH = (shipped(), read(BANDS["fdd-800"]))
NETWORK = b"""\
Site,Cell,Latitude,Longitude,RAT,ARFCN,Bandwidth,Height (m),EIRP (dBm),Centre frequency aligned
A,L23,57.74,25.98,LTE,38850,20,30,60,
A,L08,57.74,25.98,LTE800,6300,10,30,60,no
A,G09,57.74,25.98,GSM900,25,,30,58,
A,U09,57.74,25.98,WCDMA,3012,,30,58,yes
A,G18,57.74,25.98,GSM,700,,30,58,
"""
GSM = cell_data(technology="GSM", frequency_mhz=940, bandwidth_mhz=0.2, pci=None)
UMTS = cell_data(technology="UMTS", frequency_mhz=930, bandwidth_mhz=5, aligned=False)


def cells_of(content, arrangements=BOTH):
    return read_cells(content, "cells.csv", arrangements=arrangements)


def notice_of(cell):
    notices = [Notice(ref_id="1", cells=[cell])]
    return write_notices(notices, administration="LVA", sent_on=date(2027, 2, 10), email="")


def test_gsm_and_umts_rows_are_read_once_an_arrangement_covers_them():
    assert [cell.cell for cell in cells_of(NETWORK, BOTH[:1]).cells] == ["L23"]
    found = cells_of(NETWORK)
    assert [(c.technology, c.frequency_mhz, c.bandwidth_mhz, c.aligned) for c in found.cells] == [
        ("LTE", 2320, 20, None),
        ("LTE", 806, 10, False),
        ("GSM", 940, 0.2, None),
        ("UMTS", 942.4, 5, True),
    ]
    assert [row.cell for row in found.outside] == ["G18"]
    assert not any("unusual" in str(warning) for warning in found.warnings)


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("EARFCN,UARFCN,BCCH,Bandwidth", ["6300,,,10", ",3012,,", ",,25,"]),
        ("ARFCN,Band,Bandwidth", ["6300,LTE 800,10", "3012,UMTS900,", "25,E-GSM 900,"]),
    ],
)
def test_a_heading_or_a_bands_name_tells_whose_channel_number_it_is(headings, rows):
    lines = [f"Site,Cell,Latitude,Longitude,Height (m),EIRP (dBm),{headings}"]
    lines += [f"A,C{number},57.74,25.98,30,60,{row}" for number, row in enumerate(rows)]
    cells = cells_of("\n".join(lines).encode()).cells
    assert [(cell.technology, cell.frequency_mhz) for cell in cells] == [
        ("LTE", 806),
        ("UMTS", 942.4),
        ("GSM", 940),
    ]


@pytest.mark.parametrize("width", ["0.2", "200 kHz", "200KG7W"])
def test_a_gsm_carriers_width_is_read_beside_wider_ones(width):
    content = NETWORK.replace(b"GSM900,25,,", f"GSM900,25,{width},".encode())
    assert cells_of(content).cells[2].bandwidth_mhz == 0.2


def test_a_gsm_carrier_of_200_mhz_is_refused():
    with pytest.raises(FileError, match="200 MHz cannot be right"):
        cells_of(NETWORK.replace(b"GSM900,25,,", b"GSM900,25,200,"))


def test_nr_in_an_fdd_band_has_its_resource_elements_counted_at_15_khz():
    content = b"site,cell,latitude,longitude,technology,frequency_mhz,bandwidth_mhz,height_m,"
    content += b"EIRP per RE (dBm)\nA,N,57.74,25.98,NR,806,10,30,30\n"
    assert cells_of(content).cells[0].eirp_dbm == pytest.approx(57.95, abs=0.01)  # 624 elements
    with pytest.raises(FileError, match="UMTS has no resource elements"):
        cells_of(content.replace(b"NR,806,10", b"UMTS,930,5"))


@pytest.mark.parametrize(("cell", "width"), [(GSM, b"200K"), (UMTS, b"5M00")])
def test_a_notice_states_the_class_of_emission_and_is_read_by_it(cell, width):
    content = notice_of(cell)
    assert b"t_bdwdth_cde=" + width + b"\r\nt_emi_cls=G7W" in content
    assert cells_of(content).cells == [cell]
    foreign = cells_of(content.replace(b"t_remarks", b"t_other").replace(b"200K", b"271K"))
    (taken,) = foreign.cells
    assert (taken.technology, taken.bandwidth_mhz) == (cell.technology, cell.bandwidth_mhz)
    assert "synchron" not in " ".join(map(str, foreign.warnings))


def test_umts_and_lte_on_one_block_need_a_notice_each():
    assert len(group_sectors([UMTS, cell_data(frequency_mhz=930, bandwidth_mhz=5)])) == 2


def test_a_whole_network_is_checked_against_several_arrangements(tmp_path):
    (tmp_path / "cells.csv").write_bytes(NETWORK)
    arguments = ["check", str(tmp_path / "cells.csv")]
    for folder in ("built-in", BANDS["fdd-800"], BANDS["many-ranges"]):
        arguments += ["--arrangement", str(folder)]
    done = CliRunner().invoke(main, [*arguments, "--format", "json"], catch_exceptions=False)
    found = {
        each["cell"]: (each["regime"], [test.get("inside_km") for test in each["tests"]])
        for each in json.loads(done.stdout)
    }
    assert found == {
        "L23": ("unsynchronised", [None]),
        "L08": (None, [None, 6]),
        "G09": (None, [15]),
        "U09": (None, [None, 6]),
        "G18": (None, [None, 6, 12]),
    }
    assert "15 km inside" in CliRunner().invoke(main, arguments).stdout
