"""Where the product's own files and the user's files are kept."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries assets/ and data/ inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
ASSETS = _ROOT / "assets"
DATA = _ROOT / "data"


def home() -> Path:
    """The folder for runs, downloads and caches. It may not exist yet."""
    return Path(os.environ.get("SEIRWEB_HOME") or platformdirs.user_data_dir("seirweb"))


def private_folder(name: str) -> Path:
    """A folder under `home()` that only this user can read, made if need be."""
    folder = home() / name
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
