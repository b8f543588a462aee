from pathlib import Path

import click

from borderband.file_options import file_options
from borderband.installation import installation
from borderband.register_files import add_pattern_folder, files_in, patterns_option, warn
from borderband.startup import BadInput
from stations.files.limits import read_limited
from stations.files.options import ReadOptions
from stations.files.problems import FileError


@click.command("record")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--letters",
    multiple=True,
    type=click.Path(exists=True, path_type=Path),
    help="A letter, or a folder of the letters that the column `letters` names. May be repeated.",
)
@click.option("--dry-run", is_flag=True, help="Check the file and list its requests; enter none.")
@patterns_option
@file_options
def command(
    file: Path,
    letters: tuple[Path, ...],
    dry_run: bool,
    patterns: Path | None,
    options: ReadOptions,
) -> None:
    """Enter requests that were sent or received before. Nobody is mailed about the past.

    FILE is a station file with the columns request_number and sent_on, and optionally reminded_on,
    outcome, outcome_on, conditions, extended_to, request_by and letters. Rows with one number are
    one request. The references are printed, and the details go to standard error.
    """
    if dry_run and patterns:
        raise BadInput("--patterns adds to the library, so it cannot go with --dry-run.")
    with installation():
        from coordination.services.past import record_past
        from coordination.services.past_plan import plan_past
        from office.access import COMMAND_LINE
        from office.inputs import Upload
        from office.wording import names
        from stations.models import Cell, Verdict
        from stations.services.checks import check_now

        if patterns:
            add_pattern_folder(patterns)
        uploads = [each for path in letters for each in files_in(path)]
        try:
            upload = Upload(file.name, read_limited(file))
            if dry_run:
                plan = plan_past(upload, uploads, options)
            else:
                plan = record_past(
                    file=upload, letters=uploads, options=options, actor=COMMAND_LINE
                )
        except FileError as error:
            raise BadInput(str(error)) from error
        for warning in plan.warnings:
            warn(str(warning))
        if kept := plan.register.kept_names:
            click.echo(f"The register keeps its own values for {names(kept)}.", err=True)
        for past in plan.requests:
            click.echo(f"{past.number}: {past.what_follows}", err=True)
            if past.request:
                click.echo(past.request.reference)
        entered = [past.entered for past in plan.requests if past.entered]
        unchecked = Cell.objects.filter(assignments__request__in=entered, verdict=Verdict.PENDING)
        check_now(unchecked.distinct())
