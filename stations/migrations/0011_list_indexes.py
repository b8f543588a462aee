from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("stations", "0010_overdue"),
    ]

    operations = [
        # A longer text would not fit into the index below.
        migrations.RunSQL(
            "UPDATE stations_cell SET search_text = substr(search_text, 1, 1500) "
            "WHERE length(search_text) > 1500",
            migrations.RunSQL.noop,
        ),
        migrations.RemoveIndex(
            model_name="cell",
            name="cell_by_site",
        ),
        migrations.RemoveIndex(
            model_name="cell",
            name="cell_across_border",
        ),
        migrations.AddIndex(
            model_name="cell",
            index=models.Index(
                condition=models.Q(("across_border", True)),
                fields=["operator", "latitude", "longitude", "country"],
                name="cell_across_border",
            ),
        ),
        migrations.AddIndex(
            model_name="cell",
            index=models.Index(
                fields=["site", "cell", "id", "status", "standing", "pci", "search_text"],
                name="cell_by_site",
            ),
        ),
        migrations.AddIndex(
            model_name="cell",
            index=models.Index(
                fields=[
                    "margin_db",
                    "id",
                    "eirp_dbm",
                    "frequency_mhz",
                    "bandwidth_mhz",
                    "pci",
                    "technology",
                    "country",
                    "status",
                ],
                name="cell_by_margin",
            ),
        ),
    ]
