"""What is said, and what is logged, when the server itself is at fault."""

import logging
import shutil
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import settings

_ADVICE = "Saved runs are unharmed. Ask whoever runs the server to make room, then try again."


def log(what: str, error: BaseException) -> None:
    """Log the error's type and place, but not its text, which may quote someone's data."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("seirweb").error("%s: %s\n%s", what, type(error).__name__, frames)


@contextmanager
def writing() -> Iterator[None]:
    """Turn a failed write into a message for a visitor, which names no folder of the server."""
    try:
        yield
    except (OSError, InputError) as error:
        cause = error if isinstance(error, OSError) else error.__cause__
        if not isinstance(cause, OSError) or isinstance(cause, FileNotFoundError):
            raise
        raise InputError(f"The server could not save this: {cause.strerror}. {_ADVICE}") from None


def require_room() -> None:
    """Refuse new work before the disk is full, so that jobs under way can still finish."""
    free = shutil.disk_usage(paths.private_folder("runs")).free
    if free < settings.current().min_free_mb * 1e6:
        raise InputError(f"The server's disk is full. {_ADVICE}")
