"""Whether a folder can be written."""

import errno
import secrets
from contextlib import suppress
from pathlib import Path


def can_write(folder: Path) -> bool:
    """Whether a file may be made in this folder. A full disk does not count as read-only.

    It tries, since `os.access` ignores the access lists of Windows. So does `tempfile`, which can hang there.
    """
    probe = folder / f".loadlens-{secrets.token_hex(8)}"
    try:
        probe.touch(exist_ok=False)
    except OSError as error:
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    with suppress(OSError):  # Some shares let files be made, but not deleted.
        probe.unlink()
    return True
