from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("coordination", "0010_overdue"),
        ("stations", "0011_list_indexes"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="assignment",
            index=models.Index(fields=["operator", "request"], name="assignment_by_operator"),
        ),
    ]
