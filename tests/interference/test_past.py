"""A measurement is held against the level of its own day."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from interference.assessment import assess, evidence_of
from interference.letters import report_letter
from interference.services.cases import name_source, receive_complaint
from interference.sources import rank_sources
from stations.models import Cell
from stations.services.cells import remove_cells
from stations.services.library import record_block, remove_block
from tests.support.cells import cell_data
from tests.support.complaints import PARTICULARS, estonian, our_complaint
from tests.support.operators import agree, pair
from tests.support.people import ENGINEER, OFFICER
from tests.support.register import register

pytestmark = pytest.mark.usefixtures("clock", "office")

MEASURED_AT = datetime(2027, 3, 10, 9, tzinfo=UTC)
SOURCE = estonian(technology="NR", synchronised=True)
SYNCHRONISED, UNSYNCHRONISED = 71.0, 36.0  # its levels for 20 MHz


@pytest.fixture
def a_week_later(clock):
    return lambda: clock.shift(timedelta(days=7))


def complaint_of(source=SOURCE):
    complaint = our_complaint(technology="", measured_at=MEASURED_AT)
    name_source(complaint=complaint, identity=f"{source.operator}\t{source.cell}", actor=ENGINEER)
    return complaint


def level():
    (only,) = assess(complaint_of()).levels
    return round(only.limit.dbuvm, 1)


def block():
    return record_block(low_mhz=2300, high_mhz=2340.5, reason="A letter", actor=ENGINEER)


def test_an_operator_arrangement_that_has_ended_still_sets_the_level_of_its_time(a_week_later):
    register(estonian(), checked=False)
    agree(pair(), ends_on=date(2027, 3, 12), border_dbuvm=71)
    then = assess(complaint_of(estonian())).sentence
    a_week_later()
    assert "16.0 dB under" in then
    later = " The level is taken as it stood on 10 March 2027. It has changed since."
    assert then + later in report_letter(complaint_of(estonian())).body


def test_an_operator_arrangement_that_began_later_excuses_nothing(a_week_later):
    register(SOURCE, checked=False)
    agree(pair(), starts_on=date(2027, 3, 11))
    a_week_later()
    assert level() == SYNCHRONISED


@pytest.mark.parametrize(
    ("in_service", "expected"),
    [(None, SYNCHRONISED), (date(2027, 3, 11), SYNCHRONISED), (date(2027, 3, 1), UNSYNCHRONISED)],
)
def test_an_unsynchronised_cell_that_was_entered_later_counts_if_it_was_in_service(
    a_week_later, in_service, expected
):
    register(SOURCE, checked=False)
    a_week_later()
    register(cell_data(in_service=in_service), checked=False)
    assert level() == expected


def test_an_unsynchronised_cell_that_was_removed_since_still_counts(a_week_later):
    ours, _ = register(cell_data(), SOURCE, checked=False)
    a_week_later()
    remove_cells(cell_ids=[ours.pk], actor=ENGINEER)
    assert level() == UNSYNCHRONISED


@pytest.mark.parametrize(("then", "expected"), [(True, SYNCHRONISED), (False, UNSYNCHRONISED)])
def test_a_cell_of_ours_counts_with_the_values_that_it_had(a_week_later, then, expected):
    register(cell_data(technology="NR", synchronised=then), SOURCE, checked=False)
    a_week_later()
    for synchronised in (not then, then, not then):
        register(cell_data(technology="NR", synchronised=synchronised), checked=False)
    assert level() == expected


@pytest.mark.parametrize("change", [{"synchronised": False}, {"pci": 1}, {"frequency_mhz": 2350}])
def test_the_source_has_the_values_that_it_had(a_week_later, change):
    register(SOURCE, checked=False)
    a_week_later()
    register(replace(SOURCE, **change), checked=False)
    assert (Cell.objects.count(), level()) == (1, SYNCHRONISED)


@pytest.mark.parametrize(
    ("recorded", "removed", "expected"),
    [
        (0, None, UNSYNCHRONISED),
        (0, 1, UNSYNCHRONISED),
        (1, None, SYNCHRONISED),
        (0, 0, SYNCHRONISED),
    ],
)
def test_a_recorded_block_counts_for_the_days_on_which_it_stood(clock, recorded, removed, expected):
    (ours,) = register(cell_data(technology="NR", synchronised=True), checked=False)
    for day in (0, 1):
        if day == recorded:
            stored = block()
        if day == removed:
            remove_block(block=stored, actor=ENGINEER)
        clock.shift(timedelta(days=1))
    # With no day of measurement, their complaint goes by the day on which it came.
    complaint = receive_complaint(
        particulars=PARTICULARS | {"technology": ""},
        received_on=timezone.localdate(MEASURED_AT),
        actor=OFFICER,
    )
    complaint.source = ours.data.to_dict()
    assert round(assess(complaint).levels[0].limit.dbuvm, 1) == expected


def test_a_level_that_has_not_changed_needs_no_remark(a_week_later):
    register(SOURCE, checked=False)
    a_week_later()
    complaint = complaint_of()
    assert "as it stood" not in assess(complaint).sentence
    assert len(rank_sources(complaint, evidence_of(complaint)).sources) == 1
