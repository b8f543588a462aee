"""Restoring: build the schema that the backup was taken at, fill it, and migrate from there."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction

from borderband.upkeep import tables
from borderband.upkeep.archive import Archive, Manifest, newer_release, reading
from borderband.upkeep.gap import SKIPPED_REFERENCES, guard_gap, is_move
from borderband.upkeep.schema import Schema
from office.access import COMMAND_LINE
from office.errors import Refused
from office.models import Event, Heartbeat, Office, User
from office.services.files import keep
from office.services.history import record
from office.services.restored import COPY_MARK
from office.wording import written_moment


def restore(path: Path, *, hold: bool | None = None, copy: bool = False) -> Manifest:
    """`hold`: the office may have worked on after the backup. By default its age decides.

    `copy`: the installation is for trials, and is cut off from mail for good.
    """
    with reading(path) as archive:
        made_at = _made_at(archive.manifest)
        hold = not is_move(made_at) if hold is None else hold
        schema = Schema(archive.manifest.migrations)
        if schema.unknown:
            raise newer_release(archive.manifest.release)
        models = schema.models()
        _check_fit(archive, models)
        _make_room()
        # Files first: until the rows are committed there is no installation, and a restore that
        # was cut off can simply be run again.
        for content in archive.files():
            keep(content)
        schema.create()
        _fill(archive, models, made_at if hold else None, copy=copy)
    call_command("migrate", verbosity=0, interactive=False)
    if hold:
        text = (
            f"Restored from a backup of {written_moment(made_at)}. Deeming is held, and this "
            f"year's references skip {SKIPPED_REFERENCES} numbers."
        )
        record(subject=Office.key, action="restored", text=text, actor=COMMAND_LINE)
    if copy:
        text = "Restored as a copy for trials. It sends no mail and reads no mailbox."
        record(subject=Office.key, action="copied", text=text, actor=COMMAND_LINE)
    return archive.manifest


def _made_at(manifest: Manifest) -> datetime:
    with suppress(TypeError, ValueError):
        if (made_at := datetime.fromisoformat(manifest.made_at)).tzinfo:
            return made_at
    raise Refused("This backup is damaged: it does not say when it was taken.")


def _check_fit(archive: Archive, models: dict[str, tables.Model]) -> None:
    found = {name: set(table.columns) for name, table in archive.manifest.tables.items()}
    expected = {name: set(tables.fields_of(model)) for name, model in models.items()}
    if found != expected or Office._meta.db_table not in found:
        raise Refused("This backup is damaged: its tables do not match its migrations.")
    office = Office._meta.db_table
    column = archive.manifest.tables[office].columns.index("party")
    for row in archive.rows(office):
        if settings.PARTY not in ("", row[column]):
            raise Refused(
                f"BORDERBAND_PARTY is {settings.PARTY}, but this backup is {row[column]}'s."
            )


def _make_room() -> None:
    """A database that was migrated but never set up counts as empty."""
    present = Schema.of_database()
    names = connection.introspection.table_names()
    used = (model for model in (Office, User, Event) if model._meta.db_table in names)
    if present.unknown or any(model.objects.exists() for model in used):
        raise Refused(
            f"The database {connection.settings_dict['NAME']} holds an installation, which is "
            "never overwritten. Restore with a new BORDERBAND_HOME, and a new database if you use "
            "DATABASE_URL."
        )
    present.drop()


def _fill(
    archive: Archive, models: dict[str, tables.Model], gap_from: datetime | None, *, copy: bool
) -> None:
    place = ""
    try:
        with transaction.atomic():
            for name, table in archive.manifest.tables.items():
                place = f"The table {name}"
                tables.write_rows(models[name], table.columns, archive.rows(name))
                if models[name]._base_manager.count() != table.rows:
                    raise ValueError(f"it should have {table.rows} rows")
                if table.last_id:
                    tables.set_last_id(models[name], table.last_id)
            if gap_from:
                guard_gap(models, gap_from)
            if copy:
                models[Heartbeat._meta.db_table]._base_manager.get_or_create(name=COPY_MARK)
            place = "A reference between tables"  # checked on commit
    except (DataError, IntegrityError, ValidationError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise Refused(f"{place} cannot be restored, so no row was: {cause}.") from error
