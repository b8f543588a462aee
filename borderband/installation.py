"""How a command opens the installation."""

from collections.abc import Iterator
from contextlib import contextmanager

from borderband.startup import BadInput, start_django
from office.errors import Refused


@contextmanager
def database_session() -> Iterator[None]:
    """Start Django, and turn what an administrator can put right into a plain message."""
    from django.core.exceptions import ImproperlyConfigured
    from django.db import OperationalError, ProgrammingError

    from office.disk import is_disk_full

    start_django()
    try:
        yield
    except (Refused, ImproperlyConfigured) as error:
        raise BadInput(str(error)) from error
    except (OperationalError, ProgrammingError, OSError) as error:
        if is_disk_full(error):
            raise BadInput("The disk is full. Make room, and run this again.") from error
        if isinstance(error, OSError):
            raise
        raise BadInput(
            f"The database cannot be used: {str(error).splitlines()[0]}\n"
            "Check BORDERBAND_HOME and DATABASE_URL, and that `borderband migrate` has run."
        ) from error


@contextmanager
def installation() -> Iterator[None]:
    """For a command that takes legal steps: the database is migrated and the office is set up."""
    with database_session():
        from django.db import connection
        from django.db.migrations.executor import MigrationExecutor

        from office.models import Office
        from office.services.setup import adopt_environment

        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise BadInput("The database is not up to date. Run `borderband migrate` first.")
        adopt_environment()
        Office.current()
        yield
