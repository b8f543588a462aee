"""The form that writes an arrangement's file."""

import tomllib
from dataclasses import replace
from html import unescape

import pytest
from django.urls import reverse
from django.utils.html import strip_tags
from hypothesis import given, settings
from hypothesis import strategies as st

from arrangements.loading import shipped
from office.forms.arrangement_entry.questions import Number, Ranges
from office.forms.arrangement_entry.shapes import SHAPES
from office.models import ArrangementVersion
from office.services.version_changes import changes_of
from office.services.version_files import arrangement_of
from office.services.versions import terms
from tests.support.versions import BANDS, KEY, TODAY, adopt, band, drafted, noon, revision

NEXT = {"version": "next", "in_force_from": "2027-03-01"}
GSM = {
    "title": "Example arrangement for GSM",
    "key": "example-gsm",
    "full_title": "An invented arrangement",
    "signed_at": "Nowhere",
    "notice_months": "6",
    "band_mhz": "925 – 960 MHz",
    "parties.LVA.blocks_mhz": "935-947,4",
    "reference_bandwidth_mhz": "0,2",
    "lines.inside_km": "6",
    "prediction.receiver_height_m": "3",
    "prediction.time_percent": "10",
    "prediction.location_percent": "50",
    "levels[1].non_aas": "19",
    "levels[1].clause": "1",
    "levels[2].non_aas": "−2,5",
    "levels[2].clause": "2",
    "periods.reply_days": "30",
    "periods.after_reminder_days": "30",
    "periods.silence": "nothing",
} | NEXT


@pytest.fixture(autouse=True)
def _today(time_machine):
    time_machine.move_to(noon(TODAY))


class Sheet:
    """Posts back what the page shows, as a browser does."""

    def __init__(self, client, **query):
        self.client, self.url = client, reverse("stations:enter_arrangement", query=query)
        self.page = client.get(self.url)

    @property
    def values(self):
        fields = self.page.context["form"]
        return {each.name: each.value() for each in fields if each.value() not in (None, False)}

    @property
    def errors(self):
        return {name: " ".join(texts) for name, texts in self.page.context["form"].errors.items()}

    @property
    def text(self):
        return " ".join(unescape(strip_tags(self.page.text.replace("<", " <"))).split())

    def press(self, changes=None, **button):
        blank = {name: "" for name in self.page.context["form"].fields if name.endswith(".line")}
        self.page = self.client.post(self.url, blank | self.values | (changes or {}) | button)
        return self.page

    def file(self, changes=None):
        return tomllib.loads(self.press(changes, step="download").getvalue().decode())


def newest():
    return ArrangementVersion.objects.latest("pk")


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape_has_no_level_and_every_empty_field_is_named_at_once(sign_in, shape):
    sheet = Sheet(sign_in("engineer"), shape=shape)
    assert not [name for name in sheet.values if name.endswith(("aas", "_single", "_multi"))]
    sheet.press(step="check")
    wanted = {"key", "band_mhz", "in_force_from", "periods.silence", "periods.reply_days"}
    assert wanted | {"levels[1].non_aas", "levels[2].clause"} <= sheet.errors.keys()
    assert set(sheet.errors.values()) == {"Fill this in."}
    assert "toml" not in sheet.text.lower()


def test_an_engineer_gets_the_tests_and_the_file_but_loads_nothing(sign_in):
    sheet = Sheet(sign_in("engineer"), shape="gsm")
    sheet.press(GSM, step="check")
    assert "Cells in a preferential block 19 dBµV/m per 0.2 MHz at 6 km inside (1)." in sheet.text
    assert "non-preferential block -2.5 dBµV/m per 0.2 MHz at the border (2)." in sheet.text
    assert "Go on to the preview" not in sheet.text and "fits no cell" not in sheet.text
    sheet.press({"parties.LVA.blocks_mhz": ""}, step="check")
    assert "Row 1 fits no cell" in sheet.text
    assert sheet.client.post(sheet.url, sheet.values | {"step": "load"}).status_code == 403
    assert sheet.file(GSM)["parties"]["LVA"]["blocks_mhz"] == [935, 947.4]
    assert ArrangementVersion.objects.count() == 1


@pytest.mark.parametrize(
    ("name", "typed", "place", "message"),
    [
        ("levels[2].non_aas", "low", "", "'low' is not a number"),
        ("levels[2].inside_km", "15", "", "at the border has no distance"),
        ("levels[1].inside_km", "250", "", "250 is not from 0.1 to 200"),
        ("levels[1].pci", "preferential", "", "needs PCI sets"),
        ("levels[2].technologies", ["GSM"], "levels", "No level applies to UMTS cells in a non-"),
        ("band_mhz", "791-821,925-960", "", "is not a range"),
        ("band_mhz", "960-925", "", "lower edge first"),
        ("band_mhz", "925-960; 2380-2400", "", "would overlap"),
        ("parties.EST.blocks_mhz", "940-950", "", "preferential to both"),
        ("parties.EST.blocks_mhz", "950", "", "is not a range"),
        ("in_force_until", "2027-02-28", "", "before the first day"),
        ("in_force_from", "1027-03-01", "", "Give a year"),
        ("key", KEY, "", "Another arrangement has this code"),
        ("title", "A\x1bB", "", "control character"),
    ],
)
def test_a_fault_stands_at_its_field_and_nothing_is_lost(sign_in, name, typed, place, message):
    sheet = Sheet(sign_in("administrator"), shape="gsm")
    sheet.press(GSM | {name: typed}, step="load")
    assert list(sheet.errors) == [place or name] and message in sheet.errors[place or name]
    assert sheet.values.items() >= (GSM | {name: typed}).items()
    assert ArrangementVersion.objects.count() == 1


def test_rows_are_added_and_removed_and_the_others_keep_their_answers(sign_in):
    sheet = Sheet(sign_in("engineer"), shape="gsm")
    sheet.press(GSM | {"levels[2].technologies": ["GSM", "NR"]}, add_row="")
    sheet.press({"levels[3].non_aas": "half typed"}, remove_row="1")
    assert sheet.errors == {} and "levels[3].line" not in sheet.page.context["form"].fields
    assert sheet.values["levels[1].technologies"] == ["GSM", "NR"]
    assert (sheet.values["levels[2].non_aas"], sheet.values["key"]) == ("half typed", GSM["key"])
    sheet.press(remove_row="1")
    sheet.press(remove_row="1")
    sheet.press(step="check")
    assert "No level applies" in sheet.errors["levels"]


def test_typed_text_stays_text_in_the_file(sign_in):
    text = '''Ā "b" \\n \'\'\' """ # [pci] <i>%s{0}'''
    sheet = Sheet(sign_in("engineer"), shape="gsm")
    typed = GSM | {"title": text, "levels[1].clause": text, "clauses.band": "2.10"}
    sheet.press(typed, step="check")
    assert "<i>" not in sheet.page.text
    file = sheet.file()
    assert file["title"] == file["levels"][0]["clause"] == text
    assert file["clauses"] == {"band": "2.10"} and "pci" not in file


@pytest.mark.parametrize("name", [*BANDS, "shipped"])
def test_a_revision_changes_only_what_was_typed(sign_in, name):
    hidden = {"[evidence]": "[doubts]\nlarge_radius_km = 9\n[evidence]", "Viljandi": "A\\nB"}
    before = adopt(revision(hidden) if name == "shipped" else band(name))
    sheet = Sheet(sign_in("administrator"), **{"from": before.pk})
    page = sheet.press(NEXT | {"key": "other"}, step="load")
    assert page.url == newest().get_absolute_url() and newest().preview
    old, new = arrangement_of(before), arrangement_of(newest())
    assert replace(new, version=old.version, in_force_from=old.in_force_from) == old
    assert {each.setting for each in changes_of(newest())} <= NEXT.keys()


def test_a_part_that_is_switched_off_leaves_the_file(sign_in):
    sheet = Sheet(sign_in("engineer"), **{"from": terms()[KEY].versions[0].pk})
    sheet.press(NEXT | {"synchronised": "", "evidence": ""}, step="check")
    assert "needs an agreed frame" in sheet.errors["levels[4].regime"]
    assert sheet.values["synchronised.slot_pattern"] == "DDDSU"
    file = sheet.file({"synchronised": "on"})
    assert "evidence" not in file and file["synchronised"]["band_mhz"] == [2300, 2360]


def test_a_draft_that_is_changed_in_the_form_is_replaced(sign_in):
    draft = drafted(band("fdd-800"))
    sheet = Sheet(sign_in("administrator"), **{"from": draft.pk})
    sheet.press({"levels[1].non_aas": "58"}, step="load")
    draft.refresh_from_db()
    assert (draft.state, newest().state, newest().version) == ("discarded", "draft", "1")
    assert arrangement_of(newest()).levels[0].non_aas == 58


@settings(derandomize=True, max_examples=60)
@given(st.lists(st.floats(0.001, 4000), min_size=4, max_size=4))
def test_numbers_and_ranges_read_back_as_they_are_shown(edges):
    number, ranges, pairs = Number("", ""), Ranges("", ""), [edges[:2], edges[2:]]
    assert number.read(number.shown(-edges[0]).replace(".", ",")) == -edges[0]
    assert ranges.read(ranges.shown(pairs)) == pairs


def test_the_tdd_shape_needs_only_its_figures_and_asks_for_every_clause(sign_in):
    sheet = Sheet(sign_in("engineer"), shape="tdd")
    frame = {"technologies": ["NR"], "band_mhz": "3400-3600", "slot_pattern": "DDDSU"}
    frame |= {"special_slot": "10:2:2", "scs_khz": "30", "clock_tolerance_us": "1,5"}
    typed = GSM | {"band_mhz": "3400 to 3800", "parties.LVA.blocks_mhz": ""}
    typed |= {f"synchronised.{key}": value for key, value in frame.items()}
    typed |= {f"levels[{row}].{key}": "7" for row in range(1, 5) for key in ("non_aas", "clause")}
    typed |= {f"clauses.{topic}": "9" for topic in shipped().clauses}
    typed |= {"parties.EST.pci_sets": "C; D", "levels[3].aas": "0", "levels[3].ssb_multi": "4"}
    sheet.press(typed, step="check")
    assert "6 km inside (7). For an AAS, a median of 0. For its SSB, 4 single-beam" in sheet.text
    assert "GSM, UMTS Out of scope" in sheet.text
    assert sheet.file()["clauses"].keys() == shipped().clauses.keys()
