from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('stations', '0012_search_indexes'),
    ]

    operations = [
        migrations.AddIndex(
            model_name='checkrun',
            index=models.Index(condition=models.Q(('done__lt', models.F('total'))), fields=['total', 'done'], name='run_unfinished'),
        ),
    ]
