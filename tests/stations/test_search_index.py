from importlib import import_module
from types import SimpleNamespace

import pytest
from django.db import connection

from stations.models import Cell

pytestmark = pytest.mark.django_db


def test_postgresql_has_a_trigram_index_of_the_names():
    indexes = connection.introspection.get_constraints(connection.cursor(), Cell._meta.db_table)
    assert ("cell_search" in indexes) == (connection.vendor == "postgresql")


def test_an_upgrade_goes_on_where_the_database_refuses_the_extension():
    refusing = SimpleNamespace(
        connection=SimpleNamespace(vendor="postgresql", alias=connection.alias),
        execute=lambda sql: connection.cursor().execute(sql.replace("pg_trgm", "not_installed")),
    )
    import_module("stations.migrations.0012_search_indexes").index_names(None, refusing)
    assert Cell.objects.count() == 0  # which would fail in a transaction that the error had spoilt
