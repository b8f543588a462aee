"""Steps that meet on PostgreSQL wait for each other, whichever row each of them locks first."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event
from time import sleep

import pytest
from django.db import connection, transaction

from coordination.services.drafts import draft_requests, set_remarks
from coordination.services.steps import locked
from correspondence.models import OutgoingMail
from correspondence.services.sending import report
from stations.models import Cell, CheckedContext
from stations.services.retirement import retire_cells
from tests.support.desk import fresh
from tests.support.people import OFFICER

pytestmark = [pytest.mark.services, pytest.mark.django_db(transaction=True)]


def meet(*, holding, meanwhile, then):
    """One transaction runs `holding` and `then`. Between the two, another begins `meanwhile`."""
    held = Event()

    def first():
        try:
            with transaction.atomic():
                holding()
                held.set()
                sleep(0.3)
                then()
        finally:
            held.set()
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(first)
        held.wait()
        meanwhile()
        running.result()


def retire(name):
    cell_ids = list(Cell.objects.filter(cell=name).values_list("pk", flat=True))
    retire_cells(cell_ids=cell_ids, reason="Dismantled.", actor=OFFICER)


def test_an_import_that_retires_a_drafted_cell_meets_an_edit_of_that_draft(desk):
    draft = desk.draft("A", "B")
    meet(
        holding=CheckedContext.lock,
        meanwhile=lambda: set_remarks(request=draft, remarks="Urgent.", actor=OFFICER),
        then=lambda: retire("A"),
    )
    assert (fresh(draft).remarks, fresh(draft).cell_count) == ("Urgent.", 1)


def test_a_step_that_locks_the_register_and_then_drafts_meets_another_drafter(desk):
    desk.send("A", "B")

    def draft(name):
        draft_requests(cells=Cell.objects.filter(cell=name), actor=OFFICER)

    meet(holding=CheckedContext.lock, meanwhile=lambda: draft("A"), then=lambda: draft("B"))
    assert set(Cell.objects.values_list("standing", flat=True)) == {"in_draft"}


def test_a_step_that_writes_to_its_mail_meets_the_report_on_that_mail(desk):
    request = desk.send()
    mail = OutgoingMail.objects.filter(pk=request.mail_id)
    mail.update(reported=False)
    meet(
        holding=lambda: locked(request.pk),
        meanwhile=lambda: report(request.mail_id),
        then=lambda: mail.update(day_confirmed=True),
    )
    assert mail.values_list("reported", "day_confirmed").get() == (True, True)
