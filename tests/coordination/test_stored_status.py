"""After any step, the stored status is the one that is worked out afresh."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest
from django.db import transaction

from arrangements.conditions import Conditions
from coordination.models import Assignment, Request
from coordination.services.drafts import discard_draft, draft_requests, remove_from_draft
from coordination.services.replies import record_reply
from coordination.services.retraction import retract
from coordination.services.sending import send_request
from coordination.services.withdrawal import withdraw
from coordination.status import ANSWERS, Decision, Outcome
from office.errors import Refused
from stations.models import Cell, CheckedContext, CoverTest
from stations.services.confirmation import confirm_condition, withdraw_confirmation
from stations.services.library import add_pattern
from stations.services.marginal import withdraw_acceptance
from stations.services.retirement import bring_back_cells, retire_cells
from stations.services.staleness import notice_changes
from tests.support.cells import cell_data
from tests.support.desk import day
from tests.support.people import OFFICER
from tests.support.register import (
    accept,
    estonian,
    marginal,
    msi,
    register,
    synchronised,
    work_off_checks,
)

STORED = "status standing status_note assignment_id request_reference waiting_until covered_until"
CELLS = [
    cell_data(cell="plain"),
    cell_data(cell="panel", pattern="panel", electrical_tilt_deg=0),
    synchronised(cell="synchronised"),
    marginal(cell="marginal"),
    estonian(),
]
CHANGES = [{}, {}, {"latitude": 57.745005}, {"eirp_dbm": 57}, {"eirp_dbm": 63}, {"pci": 11}]
WHY = {"reason": "So.", "actor": OFFICER}


def stored():
    return list(Cell.objects.order_by("pk").values(*STORED.split()))


def afresh():
    """As after an upgrade: with nothing kept of what was derived before."""
    with transaction.atomic():
        CoverTest.objects.all().delete()
        Cell.objects.update(status="checking", standing="", status_note="", request_reference="")
        Cell.objects.update(assignment_id=None, waiting_until=None, covered_until=None)
        CheckedContext.objects.update(statuses_on=None)
        notice_changes()
        derived = stored()
        transaction.set_rollback(True)
    return derived


class Walk:
    def __init__(self, desk, seed):
        self.desk, self.random, self.today = desk, random.Random(seed), 0

    def pick(self, rows):
        if not (rows := list(rows.order_by("pk"))):
            raise Refused("There is none.")
        return self.random.choice(rows)

    def cell(self, **filters):
        return self.pick(Cell.objects.filter(**filters))

    def sent(self):
        one = self.pick(Assignment.objects.exclude(request__status="draft"))
        return {"request": one.request, "assignments": [one.pk]}

    def a_draft(self):
        return self.pick(Request.objects.filter(status="draft"))

    def change(self):
        cell = replace(self.random.choice(CELLS[:4]), **self.random.choice(CHANGES))
        register(cell, checked=self.random.random() < 0.7)

    def draft(self):
        ids = [self.cell().pk, self.cell().pk]
        draft_requests(cells=Cell.objects.filter(pk__in=ids), actor=OFFICER)

    def undraft(self):
        draft = self.a_draft()
        if draft.cell_count == 1:
            discard_draft(request=draft, actor=OFFICER)
        else:
            ids = [self.pick(draft.assignments).pk]
            remove_from_draft(request=draft, assignments=ids, actor=OFFICER)

    def send(self):
        work_off_checks()
        send_request(request=self.a_draft(), actor=OFFICER)

    def reply(self):
        request, (pk,) = self.sent().values()
        outcome, conditions = self.random.choice([*ANSWERS, Outcome.CONDITIONAL]), {}
        if outcome == Outcome.CONDITIONAL:
            conditions = self.random.choice([{}, {"eirp_dbm": 57}, {"until": day(self.today + 9)}])
        decisions = {pk: Decision(outcome, "Noted.", Conditions(**conditions))}
        record_reply(request=request, decisions=decisions, replied_on=request.today, actor=OFFICER)

    def retract(self):
        retract(**self.sent(), **WHY)

    def withdraw(self):
        withdraw(**self.sent(), **WHY)

    def decide(self):
        for cell in Cell.objects.order_by("pk"):
            if cell.status == "marginal":
                accept(cell)
            elif cell.status == "unconfirmed":
                confirm_condition(cell=cell, revision=cell.revision, **WHY)
            elif cell.confirmation:
                withdraw_confirmation(cell=cell, **WHY)
            elif cell.acceptance_in_force:
                withdraw_acceptance(cell=cell, **WHY)

    def retire(self):
        if retired := list(Cell.objects.exclude(retired_on=None).values_list("pk", flat=True)):
            bring_back_cells(cell_ids=retired, **WHY)
        else:
            retire_cells(cell_ids=[self.cell().pk], **WHY)

    def replace_pattern(self):
        content = msi(front_db=self.random.choice([0, 3]))
        add_pattern(file_name="panel.msi", content=content, actor=OFFICER)

    def wait(self):
        self.today += self.random.choice([0, 1, 10, 30])
        self.desk.sweep(self.today)


STEPS = [
    *(Walk.change, Walk.draft, Walk.send, Walk.reply, Walk.reply, Walk.wait) * 2,
    *(Walk.undraft, Walk.retract, Walk.withdraw, Walk.decide, Walk.retire, Walk.replace_pattern),
]


@pytest.mark.parametrize("seed", range(3))
def test_the_stored_status_is_always_the_one_worked_out_afresh(desk, seed):
    add_pattern(file_name="panel.msi", content=msi(), actor=OFFICER)
    register(*CELLS)
    desk.send(*CELLS[:3])
    walk, seen = Walk(desk, seed), set()
    for number in range(60):
        step = walk.random.choice(STEPS)
        with suppress(Refused):
            step(walk)
        assert stored() == afresh(), f"after step {number}, {step.__name__}"
        seen |= {row["status"] for row in stored()}
    assert len(seen) >= 8
