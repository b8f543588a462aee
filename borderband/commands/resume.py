import click

from borderband.installation import installation


@click.command("resume")
def command() -> None:
    """After a restore: confirm that all that happened since the backup is recorded."""
    with installation():
        from office.access import COMMAND_LINE
        from office.services.restored import confirm_records

        confirm_records(actor=COMMAND_LINE)
    click.echo("Deeming goes on with the next sweep.")
