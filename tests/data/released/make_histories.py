"""Makes `histories-1.0.0.zip`: invented requests that have been through seeded random steps.

It runs on release 1.0.0 only. Copy it into that release's `tests/` folder, and there run

    ARCHIVE=histories-1.0.0.zip SEED=1 REQUESTS=30 pytest tests/make_histories.py
"""

import os
import random
from contextlib import suppress
from pathlib import Path

import pytest
from django.utils import timezone

from borderband.upkeep.backup import back_up
from coordination.models import Request
from coordination.services import answers, arrivals, dates, delivery, incoming, sending, withdrawal
from coordination.status import ANSWERS, Decision
from correspondence.services.intake import store_mail
from correspondence.services.review import unreviewed
from office.errors import Refused
from office.models import Office
from stations.files.writer import cells_csv
from tests.support.cells import cell_data
from tests.support.complaints import estonian
from tests.support.desk import DAY_0, day, mail_from_them
from tests.support.mail import delivery_report
from tests.support.people import OFFICER


def take_a_step(desk, request, today, draw):
    one = draw.choice(list(request.assignments.all()))
    last = ((request.ends_on or DAY_0) - DAY_0).days
    first = ((request.received_on or DAY_0) - DAY_0).days
    this, why = {"request": request, "actor": OFFICER}, {"reason": f"Invented on day {today}."}
    outcome, replied = draw.choice(ANSWERS), draw.choice([today, today, min(today, last), first])
    steps = [
        *[lambda: desk.reply(request, on=replied, **why, **{one.name: outcome})] * 4,
        lambda: dates.extend(ends_on=day(last + draw.choice([3, 30])), **this, **why),
        lambda: dates.correct_day_0(
            received_on=day(first + draw.choice([-2, 0, 9])), **this, **why
        ),
        lambda: withdrawal.withdraw(assignments=[one.pk], **this, **why),
    ]
    if request.is_incoming:
        decisions = {one.pk: Decision(outcome, "Invented.")}
        steps += [
            *[lambda: answers.send_answer(decisions=decisions, **this)] * 2,
            lambda: arrivals.record_their_reminder(reminded_on=day(today), **this),
        ]
    elif request.status == "undelivered":
        steps = [lambda: sending.resend_request(**this)] * 5 + steps[-1:]
    elif request.received_on:
        bounced = draw.choice([request.mail, *[request.reminder or request.mail] * 3])
        steps += [
            lambda: desk.send(cell_data(cell=one.name, eirp_dbm=62 + today / 100)),
            lambda: store_mail(mail_from_them(f"On {request}"), timezone.now()),
            lambda: bounced.raw and store_mail(delivery_report(bounced), timezone.now()),
            lambda: delivery.resend_reminder(**this, **why),
            lambda: today % 3 or delivery.record_undelivered(**this, **why),
        ]
    with suppress(Refused):
        draw.choice(steps)()


@pytest.mark.django_db(transaction=True)
def test_make_histories(desk):
    draw = random.Random(int(os.environ["SEED"]))
    for number in range(int(os.environ["REQUESTS"])):
        names = [f"{letter}{number}" for letter in "ABC"]
        if number % 4:
            desk.send(*names)
        else:
            uploads = [("theirs.csv", cells_csv([estonian(name) for name in names]))]
            incoming.enter_request(received_on=DAY_0, uploads=uploads, actor=OFFICER)
    for today in (5, 30, 47, 60, 66, 68, 72, 85, 100, 110):
        Office.objects.update(strict_reading=today in (60, 66, 100) and draw.random() < 0.7)
        desk.sweep(today)
        for request in Request.objects.exclude(status="draft"):
            if draw.random() < 0.45:
                take_a_step(desk, Request.objects.get(pk=request.pk), today, draw)
        for filing in unreviewed():
            if draw.random() < 0.4:
                request = Request.objects.get(pk=filing.thread.partition(":")[2])
                arrivals.file_as_no_answer(request=request, filing=filing, actor=OFFICER)
        desk.sweep()
    back_up(Path(os.environ["ARCHIVE"]))
