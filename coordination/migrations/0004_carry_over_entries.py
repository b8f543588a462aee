"""Give each stored request the entries from which its outcomes and dates follow unchanged.

They are built from what is stored, and history adds who entered a step and when. No stored row
changes.
"""

from collections import defaultdict
from datetime import date
from zoneinfo import ZoneInfo

from django.db import migrations

UNKNOWN_OFFICER = "an officer"


def carry_over(apps, schema_editor):
    Entry = apps.get_model("coordination", "RequestEntry")
    for request in apps.get_model("coordination", "Request").objects.exclude(status="draft"):
        events = apps.get_model("office", "Event").objects.filter(subject=f"request:{request.pk}")
        events = list(events.order_by("pk"))
        rows = [
            *_dates(request, events),
            *_assignments(apps, request, events),
            # It comes last, since a reminder that bounces does not undo a deeming.
            *[{"kind": "reminder_failed"}] * request.reminder_failed,
        ]
        Entry.objects.bulk_create([Entry(request=request, **row) for row in rows], batch_size=500)


def _by(event):
    if event is None:
        return {"entered_by": UNKNOWN_OFFICER}
    return {"step": event.step, "entered_by": event.actor, "entered_at": event.noticed_at}


def _day(request, moment):
    return moment.astimezone(ZoneInfo(request.time_zone)).date()


def _dates(request, events):
    sendings = [each.pk for each in events if each.action == "request"]
    current = [each for each in events if each.pk > max(sendings, default=0)]
    if request.mail_id:
        yield {"kind": "queued", "mail_id": request.mail_id}
    if request.strict_reading:
        yield {"kind": "strict_reading"}
    if request.received_on is None:
        if request.delivery_failed:
            yield {"kind": "failed"}
        return
    corrections = _leading_to(request.received_on, "day_0", current)
    first = date.fromisoformat(corrections[0].before) if corrections else request.received_on
    yield {"kind": "sent" if request.mail_id else "received", "day": first}
    extensions = _leading_to(request.extended_to, "extended", current)
    for event in sorted(corrections + extensions, key=lambda each: each.pk):
        kind = "day_0" if event.action == "day_0" else "extension"
        reason = event.text.partition(": ")[2]
        yield {"kind": kind, "day": date.fromisoformat(event.after), "note": reason, **_by(event)}
    if request.extended_to and not extensions:
        yield {"kind": "extension", "day": request.extended_to, **_by(None)}
    if request.reminder_id:
        queued_on = _day(request, request.reminder.created_at)
        yield {"kind": "reminder_queued", "day": queued_on, "mail_id": request.reminder_id}
    if request.reminded_on:
        came = [each for each in current if each.action == "reminder"]
        by_hand = came and not request.mail_id and came[-1].actor != "the sweep"
        yield {"kind": "reminded", "day": request.reminded_on, **(_by(came[-1]) if by_hand else {})}


def _leading_to(day, action, events):
    """The steps of this kind, if the last of them set the date that is stored."""
    steps = [each for each in events if each.action == action]
    return steps if day and steps and steps[-1].after == day.isoformat() else []


def _assignments(apps, request, events):
    answers = defaultdict(list)
    stored = apps.get_model("coordination", "Answer").objects.filter(assignment__request=request)
    for answer in stored.order_by("pk"):
        answers[answer.assignment_id].append(answer)
    later = apps.get_model("coordination", "Assignment").objects.filter(
        supersedes__request=request, request__mail__isnull=False
    )
    successors = {each.supersedes_id: each.request for each in later.select_related("request__mail")}
    confirmations = request.documents.filter(kind="confirmation").exclude(mail__state="cancelled")
    confirmation_id = confirmations.order_by("pk").values_list("mail", flat=True).last()
    for each in request.assignments.order_by("pk").defer("data", "result", "neighbours"):
        own, successor = answers[each.pk], successors.get(each.pk)
        if each.outcome == "withdrawn":
            rows = list(_withdrawn(request, each, own, events))
        else:
            rows = list(_replies(request, own, events))
        if each.outcome == "deemed":
            day = each.outcome_on
            rows.append({"kind": "deemed", "day": day, "carried_over": day != request.ends_on})
            if request.mail_id:
                told = {"outcome": "deemed", "day": day, "mail_id": confirmation_id}
                rows.append({"kind": "told", **told})
        if successor and each.outcome in ("agreed", "conditional", "deemed"):
            day = _day(request, successor.mail.created_at)
            note = f"Superseded by {successor.reference}."
            rows.append({"kind": "superseded", "day": day, "note": note})
        yield from (row | {"assignment_id": each.pk} for row in rows)


def _replies(request, answers, events):
    counted = [each for each in answers if each.counts and each.answered_on]
    in_time = [each for each in counted if each.answered_on <= (request.ends_on or date.min)]
    latest = max(counted, key=lambda each: (each.answered_on, each.pk), default=None)
    for answer in answers:
        if answer.mail_id:
            steps = (each for each in events if each.step == answer.mail.step)
        else:
            replies = (each for each in events if each.action == "reply")
            steps = (each for each in replies if each.noticed_at >= answer.recorded_at)
        yield {
            "kind": "reply",
            "day": answer.answered_on,
            "outcome": answer.outcome,
            "note": answer.note,
            "mail_id": answer.mail_id,
            # It was in time under dates that have changed since.
            "carried_over": answer in counted and not in_time,
            # A late reply used to end an agreement without anybody being asked.
            "corrects": bool(in_time) and answer == latest and answer not in in_time,
            **_by(next(steps, None)),
            "entered_at": answer.recorded_at,
        }


def _withdrawn(request, assignment, answers, events):
    day = assignment.outcome_on
    # A late reply stays without effect here, even if the last day has moved past it since.
    last_day = date.max if request.strict_reading else request.ends_on or date.min
    overtaken = [it for it in answers if not it.counts and (it.answered_on or date.max) <= last_day]
    yield from _replies(request, [each for each in answers if each not in overtaken], events)
    if assignment.suppressed and not any(each.counts for each in answers):
        yield {"kind": "deemed", "day": request.ends_on or day, "carried_over": True}
    withdrawal = {"kind": "withdrawal", "day": day, "note": assignment.note}
    steps = [each for each in events if each.action == "withdrawn" and each.effective_on == day]
    step = next((each for each in steps if each.text.endswith(assignment.note)), None)
    # No officer can retract what a modification ended, or what a later letter left out.
    if step and not any(each.action == "request" and each.pk > step.pk for each in events):
        withdrawal |= _by(step)
    yield withdrawal
    if request.mail_id and request.received_on and step:
        yield {"kind": "told", "outcome": "withdrawn", "day": day}
    yield from _replies(request, overtaken, events)


class Migration(migrations.Migration):
    dependencies = [("coordination", "0003_entries"), ("office", "0001_initial")]

    operations = [migrations.RunPython(carry_over, migrations.RunPython.noop)]
