import json

import click
from rich.console import Console
from rich.table import Table
from rich.text import Text

from borderband.installation import installation

_COLUMNS = {
    "reference": "Reference",
    "direction": "Direction",
    "status": "Status",
    "received_on": "Day 0",
    "reminder_on": "Reminder",
    "ends_on": "Last day",
    "number": "Our number",
}


@click.command("requests")
@click.option(
    "--format", "output", type=click.Choice(["table", "json"]), default="table", show_default=True
)
def command(output: str) -> None:
    """List the requests, ours and the other Party's."""
    with installation():
        from coordination.models import Request

        rows = list(Request.objects.values(*_COLUMNS))
    if output == "json":
        click.echo(json.dumps(rows, default=str, indent=2))
        return
    table = Table(*_COLUMNS.values(), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(str(value or "–")) for value in row.values()))
    Console(width=160).print(table)
