"""Carry over which cells of the register came from the other Party's requests."""

import re
from collections import defaultdict

from django.db import migrations

_SOURCE = re.compile(r"(?:Added|Changed) from request ([\w-]+)")


def link_their_cells(apps, schema_editor):
    """History says which request wrote each cell. The next sweep derives them all anew."""
    Assignment = apps.get_model("coordination", "Assignment")
    RegisteredCell = apps.get_model("coordination", "RegisteredCell")
    theirs = Assignment.objects.filter(request__direction="incoming", data__isnull=False)
    rows = theirs.values_list("request__reference", "operator", "name", "pk")
    by_name = {row[:3]: row[3] for row in rows}
    events = apps.get_model("office", "Event").objects.filter(
        action__in=("cell_added", "cell_changed")
    )
    written = events.filter(actor="the sweep").values("subject")
    names, writers = defaultdict(dict), defaultdict(list)
    for event in events.filter(subject__in=written).order_by("pk").iterator():
        name = names[event.subject]
        name |= {key: event.after[key] for key in ("operator", "cell") if key in event.after}
        if event.actor == "the sweep" and (source := _SOURCE.match(event.text)):
            if pk := by_name.get((source[1], name.get("operator"), name.get("cell"))):
                writers[int(event.subject.partition(":")[2])].append(pk)
    links = [
        RegisteredCell(assignment_id=pk, cell_id=cell, is_current=pk == ids[-1], is_outdated=True)
        for cell, ids in writers.items()
        for pk in set(ids)
    ]
    linked = {link.assignment_id for link in links}
    coordinated = theirs.filter(outcome__in=("agreed", "conditional", "deemed"))
    links += [
        RegisteredCell(assignment_id=pk, is_outdated=True)
        for pk in coordinated.values_list("pk", flat=True)
        if pk not in linked
    ]
    RegisteredCell.objects.bulk_create(links, batch_size=500)


def propose_endings(apps, schema_editor):
    """A modification that was entered by hand now holds the request that it replaces."""
    Assignment = apps.get_model("coordination", "Assignment")
    ProposedEnding = apps.get_model("coordination", "ProposedEnding")
    by_mail = apps.get_model("coordination", "Proposal").objects.values("assignment")
    modifications = (
        Assignment.objects.filter(request__direction="incoming", supersedes__outcome="unanswered")
        .exclude(outcome="withdrawn")
        .exclude(supersedes__in=by_mail)
    )
    ProposedEnding.objects.bulk_create(
        ProposedEnding(
            assignment_id=each.supersedes_id,
            entered_with=each.request,
            note=f"Superseded by {each.request.reference}.",
        )
        for each in modifications.select_related("request")
    )


class Migration(migrations.Migration):
    dependencies = [("coordination", "0005_their_requests"), ("office", "0001_initial")]

    operations = [
        migrations.RunPython(link_their_cells, migrations.RunPython.noop),
        migrations.RunPython(propose_endings, migrations.RunPython.noop),
    ]
