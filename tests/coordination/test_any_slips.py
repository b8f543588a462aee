"""Whatever is entered, retracted or mailed, and wherever the clock jumps, no consent is invented.

`test_any_history` keeps its own account of one request's dates. This draws a wider range of steps,
on our requests and on theirs, and holds what must be true after any of them.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from borderband.clock import confirm_date
from borderband.sweep import sweep
from coordination.models import Assignment, Request, RequestEntry
from coordination.services.answers import send_answer
from coordination.services.arrivals import file_as_no_answer
from coordination.services.dates import correct_day_0, extend
from coordination.services.deeming import let_deeming_go_ahead
from coordination.services.delivery import record_undelivered
from coordination.services.incoming import enter_request
from coordination.services.replies import enter_reply
from coordination.services.retraction import retract, retractable
from coordination.services.steps import settle
from coordination.services.telling import send_correction
from coordination.services.their_corrections import void_request
from coordination.services.withdrawal import withdraw
from coordination.status import ANSWERS, COORDINATED, Decision, Outcome
from correspondence.models import Filing
from correspondence.services.intake import store_mail
from correspondence.services.review import tray, unreviewed
from correspondence.services.tray import dismiss_mail
from office.errors import Refused
from office.models import Event
from stations.files.writer import cells_csv
from stations.models import Cell
from stations.standing import with_standing
from tests.support.cells import cell_data
from tests.support.desk import DAY_0, day, fresh, mail_from_them, state_of
from tests.support.mail import delivery_report
from tests.support.people import OFFICER, THEIRS
from tests.support.register import estonian, register, synchronised, work_off_checks

WHY = {"reason": "So.", "actor": OFFICER}
any_index = st.integers(0, 11)
any_entry = st.sampled_from(["reply", "reply", "withdrawal", "extension", "day 0", "never arrived"])


class Slips(RuleBasedStateMachine):
    """The steps that an officer can take on any request, ours or theirs."""

    def __init__(self, desk, seen):
        super().__init__()
        self.desk, self.seen, self.today = desk, seen, 0
        self.savepoint = transaction.savepoint()
        desk.go(0)

    def teardown(self):
        try:
            self.what_is_stored_is_what_the_entries_give()
            self.seen.update(set(Event.objects.values_list("action", flat=True)))
        finally:
            transaction.savepoint_rollback(self.savepoint)

    def assignment(self, index):
        sent = list(Assignment.objects.exclude(request__status="draft"))
        return sent[index % len(sent)]

    def everything(self):
        work_off_checks()
        cells = with_standing(Cell.objects.all()).values_list("cell", "site", "verdict", "standing")
        return [state_of(each) for each in Request.objects.all()], sorted(cells)

    def in_doubt(self, request):
        return False

    @rule(days=st.sampled_from([1, 20, 45, 66]))
    def time_passes(self, days):
        self.today += days
        self.desk.sweep(self.today)

    def enter(self, what, one, number):
        """False if the step is refused. `number` varies its outcome and its dates."""
        request = fresh(one.request)
        first, last = request.received_on or DAY_0, request.ends_on or DAY_0
        shift = day([-30, -1, 2, 30][number % 4]) - DAY_0
        on = [first, min(last, day(self.today)), day(self.today)][number % 3]
        decisions = {one.pk: Decision(ANSWERS[number % 4], "Noted.")}
        steps = {
            "reply": lambda: enter_reply(
                request=request, decisions=decisions, replied_on=on, corrects=number > 8, **WHY
            ),
            "withdrawal": lambda: withdraw(request=request, assignments=[one.pk], **WHY),
            "extension": lambda: extend(request=request, ends_on=last + shift, **WHY),
            "day 0": lambda: correct_day_0(request=request, received_on=first + shift, **WHY),
            "never arrived": lambda: record_undelivered(request=request, **WHY),
        }
        with suppress(Refused):
            steps[what]()
            return True
        return False

    @rule(what=any_entry, index=any_index, number=any_index, again=st.booleans())
    def an_entry_and_its_retraction_change_nothing(self, what, index, number, again):
        one, before = self.assignment(index), self.everything()
        request, letters = one.request, len(self.desk.letters())
        if not self.in_doubt(request) and self.enter(what, one, number):
            retract(request=request, entries=[retractable(request).last().pk], **WHY)
            assert (self.everything(), len(self.desk.letters())) == (before, letters)
            self.seen["undone"] += 1
        if again:
            self.something_is_entered(what, index, number)

    @rule(what=any_entry, index=any_index, number=any_index)
    def something_is_entered(self, what, index, number):
        self.enter(what, self.assignment(index), number)
        self.desk.sweep()

    @rule(index=any_index, number=any_index)
    def any_entry_is_retracted(self, index, number):
        request = self.assignment(index).request
        deemed = set(RequestEntry.objects.filter(kind="deemed"))
        if entries := list(retractable(request)):
            with suppress(Refused):
                retract(request=request, entries=[entries[number % len(entries)].pk], **WHY)
        assert set(RequestEntry.objects.filter(kind="deemed")) == deemed

    @rule(index=any_index, corrects=st.booleans())
    def a_refusal_with_an_earlier_date_follows_an_agreement(self, index, corrects):
        one = self.assignment(index)
        request = fresh(one.request)
        if one.outcome != "unanswered" or not request.received_on or one.answers.exists():
            return
        last = min(request.ends_on, day(self.today))
        for outcome, on in [("agreed", last), ("refused", request.received_on)]:
            recorded = enter_reply(
                request=request,
                decisions={one.pk: Decision(Outcome(outcome))},
                replied_on=on,
                corrects=corrects,
                **WHY,
            )
        one.refresh_from_db()
        counts = corrects or last == request.received_on
        assert (one.outcome, recorded.no_effect) == (
            ("refused", []) if counts else ("agreed", [one])
        )

    @rule()
    def an_officer_settles_what_waits(self):
        for request in Request.objects.exclude(status="draft"):
            with suppress(Refused):
                send_correction(request=request, **WHY)
            with suppress(Refused):
                let_deeming_go_ahead(request=request, actor=OFFICER)
        self.desk.sweep()

    @rule(days=st.sampled_from([50, 365]))
    def the_clock_runs_ahead_and_comes_back(self, days):
        self.desk.sweep(self.today + days)
        self.desk.go(self.today)
        before, letters = self.everything(), len(self.desk.letters())
        sweep()
        assert self.everything() == before
        confirm_date(actor=OFFICER)
        assert not Request.objects.filter(reminded_on__gt=day(self.today)).exists()
        assert len(self.desk.letters()) == letters

    @rule()
    def the_clock_falls_behind_and_catches_up(self):
        self.desk.sweep()
        before, letters = self.everything(), len(self.desk.letters())
        self.desk.go(self.today - 70)
        sweep()
        self.desk.go(self.today)
        assert (self.everything(), len(self.desk.letters())) == (before, letters)

    @invariant()
    def nothing_is_deemed_early_or_past_an_answer(self):
        for each in Assignment.objects.filter(outcome="deemed").select_related("request"):
            assert each.outcome_on == each.request.ends_on < day(self.today)
            assert not each.answers.filter(answered_on__lte=each.outcome_on).exists()

    def what_is_stored_is_what_the_entries_give(self):
        for request in Request.objects.all():
            before = state_of(request)
            settle(request)
            assert state_of(request) == before


AUTOMATIC = {"Auto_Submitted": "auto-replied"}
# Each kind of mail, and whether it may be a reply.
MAIL = {
    "letter": (True, lambda r: mail_from_them(f"On {r}")),
    "letter that names nothing": (True, lambda r: mail_from_them("We object")),
    "ticket system": (
        True,
        lambda r: mail_from_them(f"[#7] {r}", "We object.", Auto_Submitted="auto-generated"),
    ),
    "out of office with a document": (
        True,
        lambda r: mail_from_them(
            "Out of office", answering=r.mail, files={"a.pdf": b"%PDF-"}, **AUTOMATIC
        ),
    ),
    "through a relay": (
        True,
        lambda r: mail_from_them("Our view", sender="relay@post.example", Reply_To=THEIRS),
    ),
    "bounce that quotes no Message-ID": (
        True,
        lambda r: delivery_report(r.mail).replace(r.mail.message_id.encode(), b""),
    ),
    "delay notice": (True, lambda r: delivery_report(r.mail, action="delayed")),
    "out of office": (
        False,
        lambda r: mail_from_them("Out of office", "I am away.", answering=r.mail, **AUTOMATIC),
    ),
    "advertising": (False, lambda r: mail_from_them("Pens", "Buy.", sender="ads@shop.example")),
}


class OurRequests(Slips):
    def __init__(self, desk, seen):
        super().__init__(desk, seen)
        self.possible_replies, self.deemed, self.eirp_dbm = [], set(), 61

    @initialize(
        days=st.sampled_from([0, 45, 66]),
        kind=st.sampled_from([None, *MAIL]),
        jumps=st.booleans(),
        slip=st.tuples(any_entry, any_index, any_index),
    )
    def it_starts(self, days, kind, jumps, slip):
        if jumps:
            self.the_clock_runs_ahead_and_comes_back(365)
        if kind:
            self.a_mail_arrives(kind, index=0, ago=0)
        self.time_passes(days)
        self.nothing_is_deemed_past_an_unread_possible_reply()
        self.an_entry_and_its_retraction_change_nothing(*slip, again=False)

    @rule(kind=st.sampled_from(list(MAIL)), index=any_index, ago=st.sampled_from([0, 30]))
    def a_mail_arrives(self, kind, index, ago):
        request, (may_be_a_reply, write) = self.assignment(index).request, MAIL[kind]
        self.desk.go(max(self.today - ago, (request.mail.created_at.date() - DAY_0).days))
        mail = store_mail(write(request), timezone.now())
        self.desk.sweep(self.today)
        if may_be_a_reply:
            self.possible_replies.append((request, mail))

    def unread(self, request):
        """By our own account of what was sent, and of what an officer has read since."""
        mails = [mail for about, mail in self.possible_replies if about == request]
        read = Filing.objects.filter(thread=request.key).exclude(reviewed_by="")
        return [each for each in mails if not read.filter(mail=each).exists()]

    def in_doubt(self, request):
        """A deeming that a mail has put in doubt rightly stays overturned."""
        deemed = request.assignments.filter(outcome="deemed").exists()
        bounced = request.mail.state == "bounced"
        return deemed and bool(self.possible_replies or unreviewed() or tray() or bounced)

    @precondition(lambda self: self.possible_replies)
    @rule()
    def an_officer_reads_all_mail(self):
        for filing in unreviewed():
            request = Request.objects.get(pk=filing.thread.partition(":")[2])
            file_as_no_answer(request=request, filing=filing, actor=OFFICER)
        for mail in tray():
            dismiss_mail(mail=mail, note="No answer.", actor=OFFICER)
        self.possible_replies = []
        self.desk.sweep()

    @precondition(lambda self: self.eirp_dbm < 63)
    @rule(name=st.sampled_from("AB"))
    def a_cell_is_modified(self, name):
        overdue = Assignment.objects.filter(
            outcome="unanswered", request__ends_on__lt=day(self.today)
        )
        due = list(overdue)
        self.eirp_dbm += 1
        with suppress(Refused):
            self.desk.send(cell_data(cell=name, eirp_dbm=self.eirp_dbm))
        assert not Assignment.objects.filter(pk__in=[each.pk for each in due], outcome="withdrawn")

    @invariant()
    def nothing_is_deemed_past_an_unread_possible_reply(self):
        """A mail that comes to light afterwards is left to an officer, so only new ones count."""
        deemed = {(each, each.outcome_on) for each in Assignment.objects.filter(outcome="deemed")}
        for each, last_day in deemed - self.deemed:
            arrivals = [timezone.localdate(mail.arrived_at) for mail in self.unread(each.request)]
            assert all(arrived_on > last_day for arrived_on in arrivals)
        self.deemed = deemed


UNSYNCHRONISED = estonian(cell="A")
# Their cells are all called "A". Only the first two are one cell, which lies near ours.
NAMESAKES = {
    "unsynchronised": UNSYNCHRONISED,
    "synchronised": replace(UNSYNCHRONISED, technology="NR", synchronised=True),
    "far away": replace(
        UNSYNCHRONISED, site="Example Elva", latitude=58.3, technology="NR", synchronised=True
    ),
    "800 MHz": replace(UNSYNCHRONISED, frequency_mhz=806, bandwidth_mhz=10),
}


class TheirRequests(Slips):
    def __init__(self, desk, seen):
        super().__init__(desk, seen)
        self.versions, self.mails = {}, 0

    @initialize(
        agreed=st.booleans(),
        then=st.sampled_from(list(NAMESAKES)),
        days=st.sampled_from([1, 66]),
    )
    def it_starts(self, agreed, then, days):
        self.they_ask("unsynchronised", by_mail=True)
        if agreed:
            self.we_answer(0, Outcome.AGREED)
        self.they_ask(then, by_mail=True)
        self.time_passes(days)

    @rule(which=st.sampled_from(list(NAMESAKES)), by_mail=st.booleans())
    def they_ask(self, which, by_mail):
        self.mails += 1
        reference, file = f"EST-2027-{self.mails:04d}", cells_csv([NAMESAKES[which]])
        if by_mail:
            self.desk.receive(mail_from_them(f"Request {reference}", files={"a.csv": file}))
        else:
            with suppress(Refused):
                enter_request(
                    received_on=day(self.today),
                    peer_reference=reference,
                    uploads=[("a.csv", file)],
                    actor=OFFICER,
                )
        for pk in Assignment.objects.values_list("pk", flat=True):
            self.versions.setdefault(pk, which)

    @rule(index=any_index, outcome=st.sampled_from([Outcome.AGREED, Outcome.REFUSED]))
    def we_answer(self, index, outcome):
        one = self.assignment(index)
        with suppress(Refused):
            decisions = {one.pk: Decision(outcome, "Noted.")}
            send_answer(request=one.request, decisions=decisions, actor=OFFICER)
        self.desk.sweep()

    @rule(index=any_index)
    def a_request_is_voided(self, index):
        with suppress(Refused):
            void_request(request=self.assignment(index).request, **WHY)

    @invariant()
    def our_cell_is_free_only_while_no_unsynchronised_cell_of_theirs_stands(self):
        near = [pk for pk, which in self.versions.items() if which.endswith("synchronised")]
        decided = Assignment.objects.filter(Q(outcome__in=COORDINATED) | Q(suppressed=True))
        latest = decided.filter(pk__in=near).order_by("request__received_on", "pk").last()
        stands = latest and not latest.suppressed and self.versions[latest.pk] == "unsynchronised"
        ours = Cell.objects.filter(cell="Ours")
        assert not (stands and ours.get().verdict == "free")  # not even before the next check
        work_off_checks()
        assert ours.get().verdict == ("coordinate" if stands else "free")
        self.seen[ours.get().verdict] += 1


def run(machine, desk, examples):
    seen = Counter()
    options = settings(max_examples=examples, stateful_step_count=12)
    run_state_machine_as_test(lambda: machine(desk, seen), settings=options)
    return {action for action, histories in seen.items() if histories >= 2}


def test_no_slip_on_our_requests_invents_their_consent(desk):
    desk.send("A", "B")
    reached = run(OurRequests, desk, 16)
    # Or it has proved little.
    assert {"deemed", "held", "retracted", "undone", "superseded", "reopened"} <= reached


def test_no_step_on_their_requests_frees_our_cell_while_their_unsynchronised_cell_stands(desk):
    register(synchronised(cell="Ours"))
    assert {"free", "coordinate", "deemed", "undone"} <= run(TheirRequests, desk, 12)
