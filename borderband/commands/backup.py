import os
from datetime import UTC, datetime
from pathlib import Path

import click

from borderband.installation import database_session
from borderband.startup import BadInput


@click.command("backup")
@click.argument("target", type=click.Path(), default=".")
def command(target: str | Path) -> None:
    """Write the database and the stored files to one archive, while the app runs.

    TARGET is a new file, or a folder in which the archive is named after the time. A folder that
    does not exist yet is made if its name ends in a slash.
    """
    is_folder = str(target).endswith(("/", os.sep)) or Path(target).is_dir()
    target = Path(target)
    if is_folder:
        target /= f"borderband-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip"
    with database_session():
        from borderband.upkeep.backup import back_up

        try:
            if is_folder:
                target.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            manifest = back_up(target)
        except OSError as error:
            raise BadInput(f"Cannot write {target}: {error.strerror}.") from error
    click.echo(f"Backed up {manifest} to {target}.")
    if manifest.lost_files:
        heading = "These stored files are missing or damaged, and are not in the backup:"
        raise click.ClickException("\n  ".join([heading, *manifest.lost_files]))
