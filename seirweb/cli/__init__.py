"""The `seirweb` command. Each module here adds its own commands to `common.app`.

They import the rest of seirweb only when a command runs, so that help comes at once.
"""

import atexit
import gc
import io
import pkgutil
import sys
from importlib import import_module

import typer

from seirweb.cli.common import app
from seirweb.errors import InputError

__all__ = ["app", "main"]

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")


def main() -> None:
    # These spare the collector its walks over everything imported, while importing and on exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Not every terminal has a χ.
    try:
        app(prog_name="seirweb")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
