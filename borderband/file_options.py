"""The options of the commands that read a table. They answer the import page's questions."""

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from stations.files.options import CHOICES, ReadOptions


def _columns(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in pair for pair in pairs):
        raise click.BadParameter('write it as "HEADING=FIELD", or "HEADING=" to ignore a column')
    split = (pair.rpartition("=") for pair in pairs)
    return {heading.strip(): field.strip() for heading, _, field in split}


def _values(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    values: dict[str, str] = {}
    for field, _, value in (map(str.strip, pair.partition("=")) for pair in pairs):
        if not field or not value:
            raise click.BadParameter("write it as FIELD=VALUE, such as technology=LTE")
        if values.setdefault(field, value) != value:
            raise click.BadParameter(f"{field} is given two values")
    return values


def _choice(option: str, text: str) -> Callable[..., Any]:
    choices = click.Choice(list(CHOICES[option]), case_sensitive=False)
    return click.option("--" + option.replace("_", "-"), type=choices, help=text)


_OPTIONS = (
    click.option("--sheet", metavar="NAME", help="The workbook's sheet that holds the table."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="HEADING=FIELD",
        callback=_columns,
        help="Read a column as FIELD or FIELD:UNIT; with no field, ignore it. May be repeated.",
    ),
    click.option(
        "--set",
        "values",
        multiple=True,
        metavar="FIELD=VALUE",
        callback=_values,
        help="Give every row a value that the file lacks. May be repeated.",
    ),
    _choice("power_unit", "The unit of powers for which the file states none."),
    _choice("power_per", "Whether a transmitter's power is that of the cell or of one port."),
    _choice("grid", "The grid of positions in metres, where the file names none."),
    _choice("hidden_rows", "What to do with the rows that a workbook hides."),
    _choice("inactive_rows", "What to do with the rows whose status is out of use."),
    _choice("unused_rows", "Go on without the sites and transmitters that have no cell."),
    _choice("negative_tilt", "Where a negative tilt points."),
    _choice("decimal", "The decimal mark in a number such as 1,234."),
    _choice("date_order", "Whether day or month comes first in a date such as 01/02/2027."),
    click.option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1257."),
    click.option("--operator", metavar="NAME", help="The operator of the rows that name none."),
)


def file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the reading options to a command, which gets them as `options: ReadOptions`."""

    @functools.wraps(command)
    def with_options(*arguments: Any, **values: Any) -> None:
        given = {field.name: values.pop(field.name) for field in fields(ReadOptions)}
        options = ReadOptions(**{name: value for name, value in given.items() if value})
        command(*arguments, options=options, **values)

    for option in reversed(_OPTIONS):
        option(with_options)
    return with_options
