"""Where Numba keeps compiled kernels. With nowhere to write, each process compiles its own."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import numba
import platformdirs

from seirweb import paths


def _find_cache() -> bool:
    named = numba.config.CACHE_DIR
    # The places that Numba tries by itself, in its order.
    usual = [Path(named)] if named else [Path(__file__).parent / "__pycache__"]
    usual += [] if named else [Path(platformdirs.user_cache_dir("numba", False, opinion=False))]
    if any(paths.write_error(folder) is None for folder in usual):
        return True
    own = paths.home() / "kernels"
    if paths.write_error(own):
        return False
    if named and not own.exists():
        with suppress(OSError):  # A read-only image has them compiled already.
            shutil.copytree(named, paths.private_folder("kernels"), dirs_exist_ok=True)
    # Numba reads its environment again before it compiles, and a job's process inherits it.
    os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = str(paths.private_folder("kernels"))
    return True


CACHE = _find_cache()
