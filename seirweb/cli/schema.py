"""`seirweb schema`."""

import typer

from seirweb.cli.common import app


@app.command()
def schema() -> None:
    """Print the JSON Schema of the main study's scenario files."""
    from seirweb.studies.schema import as_json

    typer.echo(as_json(), nl=False)
