"""Earlier versions took more mail for harmless, and left winmail.dat and .msg files closed.

This only marks such mail. The sweep judges it again, and no deeming passes until it has.
"""

from django.db import migrations
from django.db.models import Q


def mark(apps, schema_editor):
    mails = apps.get_model("correspondence", "IncomingMail").objects
    from_outlook = Q(attachments__name__iendswith=".dat") | Q(attachments__name__iendswith=".msg")
    doubtful = Q(kind__in=["auto_reply", "receipt", "own"]) | Q(in_tray=True) | Q(sorted_at=None)
    marked = mails.filter(doubtful | from_outlook).exclude(kind__in=["", "copy"])
    mails.filter(pk__in=marked.values("pk")).update(judged=False)


class Migration(migrations.Migration):
    dependencies = [("correspondence", "0004_judging_and_retries")]
    operations = [migrations.RunPython(mark, migrations.RunPython.noop)]
