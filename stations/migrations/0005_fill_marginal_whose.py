"""Fills the new columns of stored cells. No column of an earlier release is changed."""

from django.db import migrations


def fill(apps, schema_editor):
    cells = apps.get_model("stations", "Cell").objects
    cells.filter(latest_check__result__marginal=True).update(is_marginal=True)
    peer_party = apps.get_model("office", "Office").objects.values_list("peer_party", flat=True)
    theirs = cells.filter(country__in=list(peer_party))
    theirs.update(known_by_site=True)
    # A cell that came with one of their requests is theirs on their word, and never in doubt.
    from_requests = apps.get_model("office", "Event").objects.filter(
        action__in=["cell_added", "cell_changed"], text__regex="^(Added|Changed) from request "
    )
    for subject in set(from_requests.filter(actor="the sweep").values_list("subject", flat=True)):
        theirs.filter(pk=subject.removeprefix("cell:")).update(whose="theirs")


class Migration(migrations.Migration):
    dependencies = [("stations", "0004_marginal_whose_namesakes"), ("office", "0001_initial")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
