"""The folders that a server may read."""

import os
from collections.abc import Iterable
from pathlib import Path

from loadlens.core import InputError


class AllowedPaths:
    def __init__(self, folders: Iterable[Path]) -> None:
        self.folders = [folder.resolve() for folder in folders]

    def check(self, path: Path, what: str = "") -> Path:
        """Refuse a path that leads outside, by `..` or through a link."""
        if not any(Path(os.path.realpath(path)).is_relative_to(folder) for folder in self.folders):
            raise InputError(
                f"{what or path} leads outside the served folders. If it should be read, ask whoever runs the server "
                "to add the folder that it leads to, with --allow."
            )
        return path

    def check_link(self, link: Path) -> None:
        self.check(link, f"The link {link}")
