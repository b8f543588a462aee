from pathlib import Path

import click

from borderband.installation import database_session
from borderband.startup import BadInput

_HELD = (
    "No request is deemed coordinated until an officer has recorded what happened since, and "
    "confirms that: under the banner on every page, or with `borderband resume`."
)
_NOT_HELD = "Deeming goes on as usual. If anything was recorded since then, record it again now."


@click.command("restore")
@click.argument("archive", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--hold/--no-hold",
    default=None,
    help="Hold every deeming until an officer has recorded what happened after the backup. "
    "Default: hold, unless the backup is at most 15 minutes old.",
)
def command(archive: Path, hold: bool | None = None) -> None:
    """Restore a backup into an empty installation, on SQLite or PostgreSQL, and migrate it."""
    with database_session():
        from borderband.upkeep.restore import restore
        from office.services.restored import restored_from

        try:
            manifest = restore(archive, hold=hold)
        except OSError as error:
            raise BadInput(f"Cannot restore: {error}.") from error
        held = restored_from()
    click.echo(f"Restored {manifest}, as they stood at {manifest.made_at[:19]}Z.")
    click.echo(_HELD if held else _NOT_HELD)
    for name in manifest.lost_files:
        click.echo(f"Warning: {name} was already lost when the backup was taken.", err=True)
