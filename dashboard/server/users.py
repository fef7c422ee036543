"""A file of users: a line for each, `name:scrypt$cost$salt$hash`."""

import hashlib
import hmac
import logging
import os
import re
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from loadlens.core import InputError

SHORTEST_PASSWORD = 8
_NAME = r"[\w.@-]{1,64}"
_LINE = re.compile(rf"({_NAME}):(scrypt\$1[4-7]\$[0-9a-f]{{32}}\$[0-9a-f]{{64}})")


def _hashed(password: str, cost: int, salt: str) -> str:
    key = hashlib.scrypt(
        password.encode(errors="replace"), salt=bytes.fromhex(salt), n=2**cost, r=8, p=1, maxmem=2**28, dklen=32
    )
    return f"scrypt${cost}${salt}${key.hex()}"


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or "it is not UTF-8 text"
        raise InputError(f"{path} cannot be read: {cause}. Make one with: loadlens add-user {path} NAME") from None


def read_users(path: Path) -> dict[str, str]:
    users: dict[str, str] = {}
    for number, line in enumerate(map(str.strip, _lines(path)), 1):
        if not line or line.startswith("#"):
            continue
        if not (found := _LINE.fullmatch(line)) or found[1] in users:
            fault = "repeats a name" if found else "is no name with a hashed password"
            raise InputError(f"{path}, line {number} {fault}. Remove it, and use `loadlens add-user`.")
        users[found[1]] = found[2]
    return users


def is_unchanged(path: Path, name: str, hashed: str) -> bool:
    """Whether the file still gives the user this password. A slip in another user's line does not matter."""
    try:
        lines = [line.strip() for line in _lines(path)]
    except InputError as error:
        logging.getLogger("loadlens").error("The login of %s ends. %s", name, error)
        return False
    return [line for line in lines if line.startswith(f"{name}:")] == [f"{name}:{hashed}"]


def add_user(path: Path, name: str, password: str) -> None:
    """A user who is there already gets the new password. Only its owner can read a new file."""
    if not re.fullmatch(_NAME, name):
        raise InputError(f"'{name}' cannot be a user's name. Use up to 64 letters, digits and . _ @ -")
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(f"The password is too short. Give it {SHORTEST_PASSWORD} characters or more.")
    old = path.exists() and read_users(path) is not None  # No other kind of file is ever written over.
    lines = [line for line in (_lines(path) if old else ()) if not line.strip().startswith(f"{name}:")]
    lines.append(f"{name}:{_hashed(password, 17, secrets.token_hex(16))}")
    target = path.resolve()  # A link to the file stays a link.
    part = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        part.touch(0o600)
        part.write_text("\n".join(lines) + "\n", encoding="utf-8")
        if old:
            _copy_rights(target, part)
        part.replace(target)
    except OSError as error:
        with suppress(OSError):
            part.unlink()
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def _copy_rights(old: Path, new: Path) -> None:
    """After `sudo loadlens add-user`, the server's own account must still be able to read the file."""
    shutil.copymode(old, new)
    if hasattr(os, "chown"):  # Windows has none.
        before = old.stat()
        with suppress(PermissionError):  # Only root may give a file away, but others may keep its group.
            os.chown(new, -1, before.st_gid)
            os.chown(new, before.st_uid, -1)


def is_right(users: dict[str, str], name: str, password: str) -> bool:
    """An unknown name takes as long as a wrong password."""
    known = users.get(name, f"scrypt$17${'0' * 32}$")
    _, cost, salt, _ = known.split("$")
    return hmac.compare_digest(_hashed(password, int(cost), salt), known)
