"""`seirweb serve`, `seirweb worker` and `seirweb warm-up`."""

from typing import Annotated

import typer

import seirweb
from seirweb.cli.common import app, option


@app.command()
def serve(
    host: Annotated[
        str, typer.Option(help="The address to listen on.", envvar="SEIRWEB_HOST")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, envvar="SEIRWEB_LISTEN_PORT")] = 8050,
    open_browser: Annotated[bool, typer.Option("--open", help="Open it in the browser.")] = False,
) -> None:
    """Serve the dashboard."""
    seirweb.serve(host=host, port=port, open_browser=open_browser)


@app.command()
def worker(
    jobs: Annotated[int | None, option("N", "Tasks at a time; SEIRWEB_JOBS or else 2.")] = None,
) -> None:
    """Run a server's jobs, which come through SEIRWEB_BROKER."""
    seirweb.worker(jobs=jobs)


@app.command()
def warm_up() -> None:
    """Compile every study's kernels now, so that no first use waits for them."""
    seirweb.warm_up()
    typer.echo("The kernels are compiled.")
