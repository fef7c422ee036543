"""Where things that can be made again are kept, also for an account that has no home folder to write to."""

import atexit
import logging
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from loadlens.core.model.writable import can_write


def cache_folder() -> Path:
    """`LOADLENS_CACHE`, or the user's cache. If that cannot be written to, a temporary folder for this run."""
    wanted = "the user's cache folder"
    with suppress(OSError, RuntimeError):  # The second is for an account that has no home.
        folder = Path(os.environ.get("LOADLENS_CACHE") or user_cache_path("loadlens", appauthor=False)).expanduser()
        wanted = str(folder)
        folder.mkdir(parents=True, exist_ok=True)
        if can_write(folder):
            return folder
    logging.getLogger("loadlens").warning(
        "warning: %s cannot be written to, so loadlens is slow at each start. Set LOADLENS_CACHE to a folder that can.",
        wanted,
    )
    temporary = os.environ["LOADLENS_CACHE"] = tempfile.mkdtemp(prefix="loadlens-")  # Child processes share it.
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return Path(temporary)


def place_compiled_kernels() -> None:
    """In a read-only install, have numba keep its kernels in the cache. It defines none that it cannot keep."""
    if not os.environ.get("NUMBA_CACHE_DIR") and not can_write(Path(__file__).parent):
        os.environ["NUMBA_CACHE_DIR"] = str(cache_folder().absolute() / "numba")
        if numba := sys.modules.get("numba"):  # It read the environment when it was imported.
            numba.config.reload_config()
