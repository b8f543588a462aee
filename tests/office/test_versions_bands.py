"""Arrangements of other kinds in an office: loaded, shown, revised and ended."""

import re
from datetime import date

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from arrangements.loading import read
from office.errors import Refused
from office.models import Event
from office.services.version_changes import changes_of
from office.services.version_files import arrangement_of, folder_of, stored_files
from office.services.version_loading import load_border
from office.services.versions import falling_due, in_force
from stations.services.revisions import watch_versions
from tests.support.cells import cell_data
from tests.support.people import ADMINISTRATOR
from tests.support.register import register
from tests.support.versions import (
    BANDS,
    KEY,
    TODAY,
    adopt,
    band,
    drafted,
    moved_border,
    noon,
    previewed,
)

pytestmark = pytest.mark.usefixtures("office")
SECOND = {'version = "1"': 'version = "2"'}
LTE_800 = cell_data(cell="L08", frequency_mhz=806, bandwidth_mhz=10, pci=200)
GSM = cell_data(cell="G09", technology="GSM", frequency_mhz=940, bandwidth_mhz=0.2, pci=None)
AAS = cell_data(cell="N09", technology="NR", frequency_mhz=930, bandwidth_mhz=10, aas=True)


@pytest.fixture(autouse=True)
def _today(time_machine):
    time_machine.move_to(noon(TODAY))


def text_of(client, url, **query):
    page = client.get(url, query)
    assert page.status_code == 200
    main = page.text.partition("<main")[2].partition("</main>")[0]
    return " ".join(strip_tags(main.replace("<", " <")).split())


def keys_on(day):
    return {each.key for each in in_force(day)}


def test_each_kind_loads_beside_the_others_and_has_a_page_with_no_frame(sign_in):
    client, texts = sign_in("viewer"), {}
    for name in BANDS:
        version = adopt(band(name))
        texts[name] = text_of(client, reverse("office:arrangement"), key=version.key)
        assert not re.search(r"(?i)synchron|frame|\bNone\b|\(\)", texts[name])
    assert "DDDSU" in text_of(client, reverse("office:arrangement"))  # ours stays the first
    for expected in (
        "791–821, 925–960 MHz, FDD",
        "LTE, NR Non-preferential Any Aligned Border 41 5 2.2",
        "GSM Any Preferential Any 15 km inside 19 0.2 2.3",
        "Latvia 935–947.4 MHz",
        "Its last day is",
    ):
        assert expected in texts["fdd-800"]
    assert "Silence is no consent" in texts["narrow-420"]
    assert "Deemed" not in texts["narrow-420"] and "PCI" not in texts["narrow-420"]


def test_the_cells_of_an_fdd_band_are_checked_and_shown_with_no_frame(sign_in):
    client = sign_in("engineer")
    adopt(band("fdd-800"))
    for cell in register(LTE_800, GSM, AAS):
        assert (cell.verdict, cell.unsynchronised_at_border) == ("coordinate", False)
        for name in ("cell", "edit", "fixes", "try"):
            text = text_of(client, reverse(f"stations:{name}", args=[cell.pk]))
            assert not re.search(r"(?i).{20}(?:synchron|frame|\(\))", text), (cell, name)
    assert "15 km line" in text_of(client, register(GSM)[0].get_absolute_url())


def test_a_version_with_no_geometry_is_stored_whole_and_can_get_a_border_of_its_own():
    first = adopt(band("fdd-800"))
    with folder_of(stored_files(first)) as folder:
        assert read(folder, base=None).geo_files.towns.name == "towns.geojson"
    moved = load_border(
        key=first.key,
        version="line",
        in_force_from=TODAY,
        source="Example Board",
        border_land=moved_border(0.005),
        actor=ADMINISTRATOR,
    )
    assert arrangement_of(moved).border_version != arrangement_of(first).border_version


def test_a_revision_names_the_row_that_it_changes_and_previews_its_cells():
    adopt(band("fdd-800"))
    register(GSM)
    draft = drafted(band("fdd-800", SECOND | {"non_aas = 19": "non_aas = 99"}))
    assert [(each.setting, each.after) for each in changes_of(draft)] == [
        ("version", "2"),
        ("levels (GSM, preferential block, inside, 15 km, per 0.2 MHz): non_aas", "99"),
    ]
    assert [flip.after for flip in previewed(draft).flips.all()] == ["free"]
    ended = drafted(band("fdd-800", SECOND | {"2035-12-31": "2027-01-31"}))
    assert [flip.after for flip in previewed(ended).flips.all()] == ["out_of_scope"]


def test_two_arrangements_may_not_share_a_frequency_in_any_of_their_ranges():
    adopt(band("fdd-800"))
    with pytest.raises(Refused, match="would overlap"):
        drafted(band("many-ranges", {"[1452, 1492]": "[955, 965]"}))


def test_an_arrangement_ends_with_its_last_day_unless_it_is_prolonged(sign_in, time_machine):
    version = adopt(band("many-ranges"))
    assert keys_on(date(2027, 6, 30)) == {KEY, version.key}
    assert keys_on(date(2027, 7, 1)) == {KEY}
    assert [due.day for due in falling_due()] == [date(2027, 6, 30)]
    time_machine.move_to(noon(date(2027, 7, 1)))
    watch_versions()
    watch_versions()
    assert Event.objects.filter(action="ended").count() == 1
    assert "Ended" in text_of(sign_in("viewer"), reverse("office:arrangement"), key=version.key)
    adopt(band("many-ranges", SECOND | {"2027-06-30": "2030-06-30", "2024-01-01": "2027-07-01"}))
    assert version.key in keys_on(date(2027, 7, 1))
    assert falling_due() == []
