import click

from borderband.installation import database_session
from borderband.startup import BadInput

_TIMEOUT_SECONDS = 10


@click.command("health")
@click.argument("parts", nargs=-1)
@click.option("--url", help="Ask the web server at this address, such as http://127.0.0.1:8000.")
def command(parts: tuple[str, ...], url: str | None) -> None:
    """Print what /health/ says of PARTS, or of all. Exits with 1 if one is failing."""
    states = _ask_server(url) if url else _ask_here()
    if unknown := [name for name in parts if name not in states]:
        raise BadInput(f"There is no part {unknown[0]}. The parts are {', '.join(states)}.")
    chosen = {name: states[name] for name in parts or states}
    for name, state in chosen.items():
        click.echo(f"{name}: {state}")
    if "failing" in chosen.values():
        raise SystemExit(1)


def _ask_here() -> dict[str, str]:
    with database_session():
        from borderband.health import health

        return health()


def _ask_server(url: str) -> dict[str, str]:
    import requests

    try:
        return dict(requests.get(f"{url.rstrip('/')}/health/", timeout=_TIMEOUT_SECONDS).json())
    except requests.RequestException as error:
        raise click.ClickException(f"The web server does not answer: {error}") from error
