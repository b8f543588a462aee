import click

from borderband.installation import installation
from borderband.startup import work_without_workers


@click.command("sweep")
def command() -> None:
    """One pass of the scheduled work, in this process and with no worker."""
    with installation():
        from borderband.clock import clock_warning
        from borderband.sweep import sweep
        from correspondence.services.mailbox import mailbox_status
        from correspondence.services.sending import stuck_mail
        from office.services.restored import is_copy, restored_from

        work_without_workers()
        failures = sweep()
        if warning := clock_warning():
            click.echo(f"Warning: {warning} To confirm it, run `borderband resume`.", err=True)
            return
        if is_copy():
            click.echo("Warning: this is a copy. It sends no mail and reads no mailbox.", err=True)
        if restored_from():
            click.echo("Warning: deeming is held until `borderband resume`.", err=True)
        if error := mailbox_status().error:
            click.echo(f"Warning: the mailbox cannot be read. {error}", err=True)
        for mail in () if is_copy() else stuck_mail():
            cause = mail.error or "No mail server is set."
            click.echo(f"Warning: “{mail}” has not been sent. {cause}", err=True)
    if failures:
        raise click.ClickException(f"Part of the sweep failed: {'; '.join(failures)}")
