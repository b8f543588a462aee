from pathlib import Path
from typing import TYPE_CHECKING

import click

from borderband.file_options import file_options
from borderband.installation import installation
from borderband.register_files import add_pattern_folder, patterns_option, warn
from borderband.startup import BadInput
from stations.files.limits import read_limited
from stations.files.options import ReadOptions
from stations.files.problems import FileError

if TYPE_CHECKING:
    from django.db.models import QuerySet

    from stations.models import Cell


@click.command("request")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--send", is_flag=True, help="Queue the request for sending.")
@patterns_option
@file_options
def command(file: Path, send: bool, options: ReadOptions, patterns: Path | None = None) -> None:
    """Import and check a station file, and draft a request for our cells that need one.

    Every cell that is left out is named on standard error, with the reason.
    """
    with installation():
        from coordination.services.drafts import draft_where_needed, drafts_of_just
        from coordination.services.left_out import reasons_for
        from coordination.services.review import review_draft
        from coordination.services.sending import send_request
        from office.access import COMMAND_LINE
        from office.wording import names

        if patterns:
            add_pattern_folder(patterns)
        in_file = _checked_cells(file, options)
        draft_where_needed(cells=in_file, actor=COMMAND_LINE)
        drafted = drafts_of_just(in_file)
        for reason, cells in reasons_for(in_file).items():
            text = f"{names(cells, most=len(cells))}: {reason.text}"
            if reason.needs_attention:
                warn(f"left out: {text}")
            else:
                click.echo(f"Left out: {text}", err=True)
        for text in drafted.left_out:
            warn(f"left out: {text}")
        if not drafted.requests:
            click.echo("No cell of ours in this file needs a new request.", err=True)
        for request in drafted.requests:
            review = review_draft(request)
            for item, lacking in review.missing.items():
                warn(f"{item} is not stated for {names(lacking)}.")
            for warning in review.warnings:
                warn(warning)
            for note in review.notes:
                click.echo(note, err=True)
            if send:
                send_request(request=request, actor=COMMAND_LINE)
            click.echo(request.reference)


def _checked_cells(file: Path, options: ReadOptions) -> "QuerySet[Cell]":
    from office.access import COMMAND_LINE
    from stations.models import Verdict
    from stations.services.checks import check_now
    from stations.services.imports import import_file
    from stations.services.staleness import notice_changes

    try:
        content = read_limited(file)
        imported = import_file(name=file.name, content=content, actor=COMMAND_LINE, options=options)
    except FileError as error:
        raise BadInput(str(error)) from error
    for warning in imported.warnings:
        warn(str(warning))
    notice_changes()
    cells = imported.cells.all()
    check_now(cells.filter(verdict__in=(Verdict.PENDING, Verdict.FAILED)))
    return cells
