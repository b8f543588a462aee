import click

from borderband.installation import installation


@click.command("resume")
def command() -> None:
    """Confirm the date after the clock has gone back, or the records after a restore."""
    with installation():
        from django.utils import timezone

        from borderband.clock import confirm_date
        from office.access import COMMAND_LINE
        from office.services.clock import clock_went_back_from
        from office.services.restored import confirm_records, restored_from
        from office.wording import written

        # One at a time, so that confirming the date never lifts a restore's hold unnoticed.
        if not clock_went_back_from():
            confirm_records(actor=COMMAND_LINE)
            click.echo("Deeming goes on with the next sweep.")
            return
        confirm_date(actor=COMMAND_LINE)
        click.echo(f"Today is confirmed as {written(timezone.localdate())}. The sweep goes on.")
        if restored_from():
            click.echo("Deeming is still held after a restore. Run this again to confirm that too.")
