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
@click.option(
    "--copy",
    is_flag=True,
    help="Make an installation for trials. Every page says so, and it sends no mail and reads no "
    "mailbox, whatever its settings are.",
)
def command(archive: Path, hold: bool | None = None, copy: bool = False) -> None:
    """Restore a backup into an empty installation, on SQLite or PostgreSQL, and migrate it."""
    with database_session():
        from borderband.upkeep.restore import restore
        from office.services.restored import is_copy, restored_from

        try:
            manifest = restore(archive, hold=hold, copy=copy)
        except OSError as error:
            raise BadInput(f"Cannot restore: {error}.") from error
        held, copy = restored_from(), is_copy()
    click.echo(f"Restored {manifest}, as they stood at {manifest.made_at[:19]}Z.")
    click.echo(_HELD if held else _NOT_HELD)
    if copy:
        click.echo("This is a copy for trials. It sends no mail and reads no mailbox.")
    for name in manifest.lost_files:
        click.echo(f"Warning: {name} was already lost when the backup was taken.", err=True)
