from contextlib import suppress

from django.db import DatabaseError, migrations, models, transaction


def index_names(apps, schema_editor):
    """A trigram index finds a part of a name without reading every cell.

    It needs PostgreSQL's extension pg_trgm. Where that is missing or forbidden, a search is only
    slower, so the upgrade goes on.
    """
    if schema_editor.connection.vendor == "postgresql":
        with suppress(DatabaseError), transaction.atomic(schema_editor.connection.alias):
            schema_editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            schema_editor.execute(
                "CREATE INDEX cell_search ON stations_cell USING gin (search_text gin_trgm_ops)"
                # Every search reads the whole list of new entries, so it is kept short.
                " WITH (gin_pending_list_limit = 256)"
            )


def drop_the_index(apps, schema_editor):
    schema_editor.execute("DROP INDEX IF EXISTS cell_search")


class Migration(migrations.Migration):
    dependencies = [("stations", "0011_list_indexes")]

    operations = [
        migrations.AddIndex(
            model_name="cell", index=models.Index(fields=["pci"], name="cell_by_pci")
        ),
        migrations.RunPython(index_names, drop_the_index),
    ]
