"""Opening a saved run."""

from pathlib import Path
from typing import Any

from seirweb.api.common import command
from seirweb.runs import folder as run_folder


@command
def load(folder: str | Path) -> Any:
    """The result that a command or a function wrote to `folder`, without calibrating again."""
    return run_folder.load(Path(folder))
