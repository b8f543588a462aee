"""What the commands share that bring files into the register."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from borderband.startup import BadInput

if TYPE_CHECKING:
    from office.inputs import Upload

patterns_option = click.option(
    "--patterns",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="First add this folder's antenna patterns, also those in ZIP files, to the library.",
)


def warn(text: str) -> None:
    click.echo(f"Warning: {text}", err=True)


def files_in(path: Path) -> list["Upload"]:
    """The file itself, or those in the folder and in the folders below it."""
    from office.inputs import Upload

    paths = (
        [each for each in sorted(path.rglob("*")) if each.is_file()] if path.is_dir() else [path]
    )
    try:
        return [Upload(each.name, each.read_bytes()) for each in paths]
    except OSError as error:
        raise BadInput(f"{error.filename} cannot be read: {error.strerror}.") from error


def add_pattern_folder(folder: Path) -> None:
    from office.access import COMMAND_LINE
    from office.wording import names
    from stations.services.library import add_patterns

    added = add_patterns(files=files_in(folder), actor=COMMAND_LINE)
    for fault in added.not_read:
        warn(f"not added to the library: {fault}")
    if added.new_versions:
        warn(f"these patterns replace the library's: {names(added.new_versions)}.")
