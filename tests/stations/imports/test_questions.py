"""The questions about a real export, answered on the page."""

import pytest

from office.access import Role
from stations.models import Cell
from tests.stations.files.test_cases import CASES
from tests.stations.imports.test_pages import submit, text_of, uploaded, worked


@pytest.fixture
def engineer(sign_in):
    return sign_in(Role.ENGINEER)


@pytest.mark.parametrize(
    ("path", "answers", "field", "value"),
    [
        ("files/power-per-port.csv", {"power_per": "port"}, "eirp_dbm", 72.02),
        (
            "files/tilt-in-tenths.csv",
            {"about_15": "electrical_tilt_deg:tenths"},
            "electrical_tilt_deg",
            2,
        ),
        ("files/nr-resource-blocks.csv", {"about_6": "resource_blocks"}, "bandwidth_mhz", 20),
        ("files/filtered-rows.xlsx", {"hidden_rows": "skip"}, "cell", "EX1_1"),
        ("exports/unit-columns.csv", {"value_technology": "LTE"}, "technology", "LTE"),
        (
            "files/band-as-frequency.csv",
            {"about_5": "band", "set_field": "frequency_mhz", "set_value": "2320"},
            "frequency_mhz",
            2320,
        ),
    ],
)
def test_an_answer_on_the_page_is_kept_until_the_cells_are_saved(
    engineer, path, answers, field, value
):
    imported = uploaded(engineer, (CASES / path).read_bytes())
    assert imported.state == "unread"
    for name in answers:
        assert f'name="{name}"' in text_of(engineer, imported)
    submit(engineer, imported, **answers)
    submit(engineer, worked(), save="")
    assert worked().state == "saved"
    assert getattr(Cell.objects.latest("pk"), field) == pytest.approx(value, abs=0.01)


def test_the_preview_shows_the_sum_to_the_eirp(engineer):
    imported = uploaded(engineer, (CASES / "files/power-per-port.csv").read_bytes())
    submit(engineer, imported, power_per="port")
    text = text_of(engineer, worked())
    for words in ("49.0 dBm", "+6.0 dB", "(4 ports)", "+18.0 dB", "-1.0 dB", "<strong>72.0<"):
        assert words in text


def test_the_preview_lists_the_rows_of_other_bands_and_saves_the_rest(engineer):
    imported = uploaded(engineer, (CASES / "files/other-bands.csv").read_bytes())
    text = text_of(engineer, imported)
    assert "3 rows are outside every loaded arrangement" in text
    assert '<th scope="row">EX1_G09</th>' in text
    submit(engineer, imported, save="")
    assert [cell.cell for cell in worked().cells.all()] == ["EX1_L23"]


def test_a_set_value_is_remembered_for_a_file_that_lacks_it_too(engineer):
    content = (CASES / "exports/unit-columns.csv").read_bytes()
    imported = uploaded(engineer, content, operator="Example")
    submit(engineer, imported, value_technology="LTE", remember="on")
    worked()
    assert uploaded(engineer, content, operator="Example").state == "preview"
    plain = (CASES / "files/plain.csv").read_bytes()
    assert uploaded(engineer, plain, operator="Example").options.values == {}
