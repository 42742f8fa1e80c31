"""`seirweb serve`."""

from typing import Annotated

import typer

from seirweb.api import hosting as api
from seirweb.cli.common import app


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8050,
) -> None:
    """Serve the dashboard."""
    api.serve(host=host, port=port)
