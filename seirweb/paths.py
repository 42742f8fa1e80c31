"""Where the product's own files and the user's files are kept."""

import errno
import os
import tempfile
from pathlib import Path

import platformdirs

from seirweb.errors import InputError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries assets/ and data/ inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
ASSETS = _ROOT / "assets"
DATA = _ROOT / "data"


def home() -> Path:
    """The folder for runs, downloads and caches. It may not exist yet."""
    return Path(
        os.environ.get("SEIRWEB_HOME") or platformdirs.user_data_dir("seirweb")
    ).expanduser()


def private_folder(name: str) -> Path:
    """A folder under `home()` that only this user can read, made if need be."""
    folder = home() / name
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable_home(error) from error
    return folder


def unwritable_home(error: OSError) -> InputError:
    return InputError(
        f"Cannot write in {home()}: {error.strerror}. Set SEIRWEB_HOME to a folder that you can "
        "write in."
    )


def write_error(folder: Path) -> OSError | None:
    """What stops a file being made in `folder`, which need not exist yet. Nothing is left."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.access(nearest, os.W_OK):  # On Windows, tempfile would go on trying other names.
        return OSError(errno.EACCES, os.strerror(errno.EACCES))
    try:
        tempfile.NamedTemporaryFile(dir=nearest).close()
    except OSError as error:
        return error
    return None
